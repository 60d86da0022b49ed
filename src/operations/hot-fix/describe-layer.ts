// Puts a layer into the manifest's own form, as a product set.

import { adviseOnPlaceholder } from "../../manifest/placeholders.js";
import type { Config, ConfigScalar, JsonText, Policy, Variable } from "../../model/policy.js";
import { foldConfig, isSecret } from "../../policy/config.js";
import { settingsOf } from "../../policy/fields.js";
import type { AppEntry, Layer } from "../../policy/layers.js";
import { convert } from "../../policy/variables.js";
import { windowAsTyped } from "../../policy/window.js";
import { isRecord, parseJson } from "../../util/collections.js";
import { definedEntries, describeSettings } from "../import/describe-policy.js";

/** `below` is the policy that the layer is laid over. */
export function describeLayer({ settings, apps }: Layer, below: Policy): Map<string, unknown> {
  const { maintenanceWindow } = settings;
  const isBelow = (name: string): boolean => below.apps.some((app) => app.package === name);
  const entries = [...apps].flatMap(([name, own]) =>
    own.map((entry): [string, unknown] => [name, describeEntry(entry, isBelow(name))]),
  );
  return definedEntries([
    ...Object.entries({ ...settings, maintenanceWindow: maintenanceWindow && windowAsTyped(maintenanceWindow) }),
    ["apps", entries.length > 0 ? new Map(entries) : undefined],
  ]);
}

function describeEntry({ mode, settings, config }: AppEntry, isBelow: boolean): Map<string, unknown> | false {
  if (mode === "drop") return false;
  return definedEntries([
    ["merge", isBelow ? mode === "merge" : undefined],
    ...describeSettings(settingsOf(settings).filter(({ value }) => value !== undefined)),
    ["config", config.length > 0 ? describeConfig(config) : undefined],
  ]);
}

function describeConfig(config: Config): Map<string, unknown> {
  return foldConfig<unknown, Map<string, unknown>>(config, {
    scalar: describeValue,
    list: (items) => items.map(describeValue),
    entries: (entries) => new Map(entries),
    bundle: (map) => map,
    bundles: (maps) => maps,
  });
}

function describeValue(value: ConfigScalar): unknown {
  if (value === null) return [];
  if (typeof value === "string") return isCompactJson(value) ? describeJson([value]) : describeText(value);
  if (typeof value !== "object") return value;
  if (isSecret(value)) return { $env: value.env };
  if ("file" in value) return { $file: value.file };
  if ("template" in value) return { $template: value.template };
  return "json" in value ? describeJson(value.json) : describeVariable(value);
}

/** As a plain text, one that looks like another tool's placeholder would get a warning. */
function describeText(text: string): unknown {
  return adviseOnPlaceholder(text) ? { $template: text.replaceAll("$", () => "$$") } : text;
}

function describeVariable({ var: name, as, default: standIn }: Variable): unknown {
  const converted = standIn === undefined ? undefined : convert(standIn, as);
  return { $var: name, as, default: converted };
}

/** A policy holds a `$json` without variables as its text. A key that starts with `$` could be read as a form. */
function isCompactJson(text: string): boolean {
  return /^[[{]/.test(text) && !/"\$[^"]*":/.test(text) && JSON.stringify(parseJson(text)) === text;
}

function describeJson(parts: JsonText["json"]): unknown {
  // No `$json` holds the key `$var` as data, so it can mark where each variable or template goes.
  const text = parts.map((part, index) => (typeof part === "string" ? part : `{"$var":${index}}`)).join("");
  const revive = (_key: string, value: unknown): unknown => {
    if (typeof value === "string") return describeText(value);
    const part = isRecord(value) && typeof value.$var === "number" ? parts[value.$var] : undefined;
    return part === undefined ? value : describeValue(part);
  };
  return { $json: JSON.parse(text, revive) };
}
