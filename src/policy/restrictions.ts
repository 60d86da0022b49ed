// Checks a configuration against the app's own schema, which Play calls its *restrictions*.

import type { Restriction } from "../model/live.js";
import type { Config, ConfigScalar, Values } from "../model/policy.js";
import { didYouMean } from "../util/suggest.js";
import { aFew, compareText, quote } from "../util/text.js";
import { distinctTexts } from "../util/text-map.js";
import { type ConfigPath, foldConfig, isPlaceholder } from "./config.js";
import { valueIn } from "./variables.js";

/** Play's types, in the manifest's words. Several are the same thing to us. */
const TYPE_WORDS = new Map([
  ["bool", "true or false"],
  ["integer", "a whole number"],
  ["string", "a text"],
  ["choice", "a text"],
  ["hidden", "a text"],
  ["multiselect", "a list of texts"],
  ["bundle", "a map"],
  ["bundleArray", "a list of maps"],
]);

/** One value of the configuration, as far as a schema has a say in it. */
interface Given {
  readonly path: ConfigPath;
  /** Play's types that it fits. An empty list fits two. */
  readonly types: readonly string[];
  readonly values?: readonly ConfigScalar[];
  /** The mismatches inside it. They count only if it is right itself. */
  readonly inside?: readonly string[];
}

/** The variables of each device that has the configuration. */
type DeviceValues = () => readonly (Values | undefined)[];

/** One text for each key that the schema lacks, or wants otherwise. */
export function findMismatches(
  config: Config,
  schema: readonly Restriction[],
  deviceValues: DeviceValues = () => [],
): string[] {
  const check = (given: Given): string[] => judge(given, schema, deviceValues);
  return foldConfig<string[], string[]>(config, {
    scalar: (value, path) => check({ path, types: [typeOf(value)], values: [value] }),
    list: (values, path) =>
      check({ path, types: values.length > 0 ? ["multiselect"] : ["multiselect", "bundleArray"], values }),
    entries: (entries) => entries.flatMap(([, mismatches]) => mismatches),
    bundle: (inside, path) => check({ path, types: ["bundle"], inside }),
    bundles: (items, path) => check({ path, types: ["bundleArray"], inside: items.flat() }),
  });
}

function typeOf(value: ConfigScalar): string {
  const as = isPlaceholder(value) && "var" in value ? value.as : undefined;
  if (typeof value === "boolean" || as === "boolean") return "bool";
  return typeof value === "number" || as === "integer" ? "integer" : "string";
}

function judge(
  { path, types, values = [], inside = [] }: Given,
  schema: readonly Restriction[],
  deviceValues: DeviceValues,
): string[] {
  const key = String(path.at(-1));
  const name = quote(path.filter((step) => typeof step === "string").join("."));
  const siblings = restrictionsUnder(path.slice(0, -1), schema);
  const restriction = siblings.find((candidate) => candidate.key === key);
  if (!restriction) {
    const keys = siblings.map((candidate) => candidate.key);
    return [
      `the app's schema has no configuration key ${name}${didYouMean(key, keys)}, so the app may ignore it. Correct it, or take it out.`,
    ];
  }
  const wanted = TYPE_WORDS.get(restriction.type);
  const given = types.map((type) => TYPE_WORDS.get(type));
  if (wanted === undefined) return [];
  if (!given.includes(wanted)) {
    return [
      `the app's schema wants ${wanted} for ${name}, but it is ${given[0]}.${remedyFor(restriction, types, values)}`,
    ];
  }

  const { choices } = restriction;
  if (choices.length === 0) return [...inside];
  const strays = new Set(values.flatMap((value) => describeStrays(value, choices, deviceValues)));
  return [...strays].map(
    (detail) => `${name} is not among the app's choices (${choices.map(quote).join(", ")})${detail}. Use one of those.`,
  );
}

/** The end of a sentence, if the value is no choice. A variable is judged by each of its distinct values. */
function describeStrays(value: ConfigScalar, choices: readonly string[], deviceValues: DeviceValues): string[] {
  if (typeof value === "string") return choices.includes(value) ? [] : [""];
  if (!isPlaceholder(value) || !("var" in value) || value.as !== undefined) return [];
  const texts = distinctTexts(deviceValues().flatMap((values) => valueIn(values, value.var) ?? value.default ?? []));
  const strays = texts.filter((text) => !choices.includes(text));
  return strays.length > 0 ? [` where the variable ${value.var} is ${aFew(strays.sort(compareText).map(quote))}`] : [];
}

function remedyFor({ type }: Restriction, [given]: readonly string[], [value]: readonly ConfigScalar[]): string {
  if (type === "string" && given === "bundle") return " If the app takes it as JSON, write { $json: { … } }.";
  if (type === "string" && (given === "multiselect" || given === "bundleArray")) {
    return " If the app takes it as JSON, as Chrome does, write { $json: [ … ] }.";
  }
  const isVariable = isPlaceholder(value) && "var" in value;
  if (isVariable && TYPE_WORDS.get(type) === "a text" && given !== "multiselect") return ' Take "as" off the variable.';
  if (!isVariable || (type !== "bool" && type !== "integer")) return " Correct the value.";
  return ` Give the variable as: ${type === "bool" ? "boolean" : "integer"}.`;
}

/** Play's type for the key at `path`, if the schema has that key. */
export function typeAt(path: ConfigPath, schema: readonly Restriction[]): string | undefined {
  return restrictionsUnder(path.slice(0, -1), schema).find(({ key }) => key === path.at(-1))?.type;
}

function restrictionsUnder(path: ConfigPath, schema: readonly Restriction[]): readonly Restriction[] {
  return path.reduce((level: readonly Restriction[], step) => {
    if (typeof step === "string") return level.find(({ key }) => key === step)?.nested ?? [];
    // A list's schema holds one bundle, whose keys are those of each item.
    const [only, another] = level;
    return only?.type === "bundle" && !another ? only.nested : level;
  }, schema);
}
