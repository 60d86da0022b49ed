// Other consoles export an app's configuration in Play's own JSON, and people paste it under `config`:
//
//     { "kind": "…", "productId": "app:…", "managedProperty": [{ "key": "lock_screen", "valueBool": true }] }
//
// That means `lock_screen: true`, and so does the same inside `managedConfiguration`.

import { isInt32 } from "../policy/config.js";
import { didYouMeanLoosely } from "../util/suggest.js";
import { quote } from "../util/text.js";
import type { ConfigInput, ConfigMap } from "./definition.js";
import type { Position, Problems } from "./problems.js";
import { formOf } from "./value-forms.js";

/** One key of a configuration. */
export interface Setting {
  readonly key: string;
  readonly input: ConfigInput;
  /** Play's form tells this even of an empty list. */
  readonly isListOfMaps?: boolean;
  readonly keyAt: () => Position;
  readonly valueAt: () => Position;
}

/** The `kind` that Play gives a configuration in its own JSON. */
const PLAY_JSON_KIND = "androidenterprise#managedConfiguration";

/** What stands beside the configuration in Play's policy for an app. None of it is a setting of the app's. */
const POLICY_KEYS = [
  "autoInstallPolicy",
  "autoUpdateMode",
  "trackIds",
  "tracks",
  "enterpriseAuthenticationAppLinkConfigs",
  "configurationVariables",
];

interface ValueField {
  readonly wanted: string;
  /** The value in the manifest's own form, or undefined if it is not what the field holds. */
  readonly read: (input: ConfigInput) => ConfigInput | undefined;
}

const VALUE_FIELDS = new Map<string, ValueField>([
  ["valueBool", { wanted: "true or false", read: readBool }],
  ["valueInteger", { wanted: "a whole number of 32 bits", read: readInteger }],
  ["valueString", { wanted: "a text in quotes", read: readText }],
  ["valueStringArray", { wanted: "a list of texts", read: (input) => readList(input, isText) }],
  ["valueBundle", { wanted: "a map", read: (input) => (isBundle(input) ? input : undefined) }],
  ["valueBundleArray", { wanted: "a list of maps", read: (input) => readList(input, isBundle) }],
]);

export function isList(input: ConfigInput | undefined): input is readonly (string | ConfigMap)[] {
  return Array.isArray(input);
}

/** The settings that a map stands for: its own entries, unless it is in Play's form. */
export function fromPlayJson(map: ConfigMap, packageName: string, problems: Problems): Setting[] {
  const entries = Object.entries(map).map(([key, input]) => ({
    key,
    input,
    keyAt: () => problems.keyAt(map, key),
    valueAt: () => problems.valueAt(map, key),
  }));
  if (!isPlayJson(map)) return entries;

  const settings = entries.flatMap((entry) => unwrap(entry, packageName, problems));
  const first = new Map<string, Setting>();
  for (const setting of settings) {
    const other = first.get(setting.key);
    if (other)
      problems.error(setting.keyAt(), `duplicate key ${quote(setting.key)}. Keep one of the two`, other.keyAt());
    else first.set(setting.key, setting);
  }
  return settings;
}

/** An app may have a key of its own with one of these names, so the name alone does not decide. */
function isPlayJson({ kind, managedProperty, managedConfiguration }: ConfigMap): boolean {
  if (kind === PLAY_JSON_KIND) return true;
  if (isBundle(managedConfiguration) && isPlayJson(managedConfiguration)) return true;
  if (!isList(managedProperty)) return false;
  return managedProperty.length === 0 || managedProperty.some((item) => isBundle(item) && Object.hasOwn(item, "key"));
}

function unwrap(entry: Setting, packageName: string, problems: Problems): Setting[] {
  const { key, input } = entry;
  if (key === "kind") return [];
  if (key === "productId") {
    if (typeof input === "string" && input.replace(/^app:/, "") !== packageName) {
      problems.warn(
        entry.valueAt(),
        `this was exported from ${quote(input)}, but is sent to ${packageName}. Check both`,
      );
    }
    return [];
  }
  if (POLICY_KEYS.includes(key)) {
    problems.warn(entry.keyAt(), `${key} is not one of the app's settings, and is not sent. Take it out of config`);
    return [];
  }
  if (key === "managedConfiguration" && isBundle(input)) return fromPlayJson(input, packageName, problems);
  if (key !== "managedProperty") return [entry];
  if (isList(input)) return input.flatMap((_, index) => readProperty(input, index, problems) ?? []);
  problems.error(entry.valueAt(), "managedProperty must be a list of maps, each with a key and a value");
  return [];
}

function readProperty(list: readonly (string | ConfigMap)[], index: number, problems: Problems): Setting | undefined {
  const property = list[index];
  if (!isBundle(property) || (typeof property.key !== "string" && typeof property.key !== "number")) {
    problems.error(
      problems.valueAt(list, index),
      'each managedProperty needs a key, as in { key: "host", valueString: "a" }',
    );
    return undefined;
  }
  const values = Object.entries(property).flatMap(([field, typed]) => {
    const input = field === "key" ? undefined : readField(property, field, typed, problems);
    return input === undefined ? [] : [{ field, input }];
  });
  // Some exports fill in the other fields' zeros, and then the one that is set is the value.
  const [value, another] = values.length > 1 ? values.filter(({ input }) => !isZero(input)) : values;
  if (!value) {
    const message = `${quote(String(property.key))} has no value of a clear type, and is not sent. Give it one value field`;
    problems.warn(problems.valueAt(list, index), message);
    return undefined;
  }
  if (another) {
    problems.error(problems.keyAt(property, another.field), `a property has one value. Keep ${value.field} or this`);
  }
  return {
    key: String(property.key),
    input: value.input,
    isListOfMaps: value.field === "valueBundleArray",
    keyAt: () => problems.valueAt(property, "key"),
    valueAt: () => problems.valueAt(property, value.field),
  };
}

function readField(
  property: ConfigMap,
  field: string,
  typed: ConfigInput,
  problems: Problems,
): ConfigInput | undefined {
  const known = VALUE_FIELDS.get(field);
  if (!known) {
    const fields = [...VALUE_FIELDS.keys()];
    const hint = field === "value" ? "" : didYouMeanLoosely(field, fields);
    problems.error(
      problems.keyAt(property, field),
      `unknown key ${quote(field)}${hint || `. Use ${fields.join(", ")}`}`,
    );
    return undefined;
  }
  const input = known.read(typed);
  if (input === undefined) problems.error(problems.valueAt(property, field), `${field} must be ${known.wanted}`);
  return input;
}

function readBool(input: ConfigInput): boolean | undefined {
  if (input === "true" || input === "false") return input === "true";
  return typeof input === "boolean" ? input : undefined;
}

/** Google's JSON may carry a number as a text. */
function readInteger(input: ConfigInput): number | undefined {
  const number = typeof input === "string" && /^-?\d+$/.test(input) ? Number(input) : input;
  return typeof number === "number" && isInt32(number) ? number : undefined;
}

function readText(input: ConfigInput): ConfigInput | undefined {
  if (typeof input === "number") return String(input);
  return isText(input) ? input : undefined;
}

function readList(input: ConfigInput, isItem: (item: ConfigInput) => boolean): ConfigInput | undefined {
  return isList(input) && input.every(isItem) ? input : undefined;
}

function isMap(input: ConfigInput | undefined): input is ConfigMap {
  return typeof input === "object" && !isList(input);
}

function isText(input: ConfigInput): boolean {
  return typeof input === "string" || (isMap(input) && formOf(input) !== undefined);
}

function isBundle(input: ConfigInput | undefined): input is ConfigMap {
  return isMap(input) && formOf(input) === undefined;
}

function isZero(input: ConfigInput): boolean {
  return typeof input === "object" ? Object.keys(input).length === 0 : !input;
}
