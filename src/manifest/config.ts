import type { Config, ConfigText, ConfigValue, Secret } from "../model/policy.js";
import { didYouMean } from "../util/suggest.js";
import { compareText, quote } from "../util/text.js";
import type { ConfigMap } from "./definition.js";
import { warnOfPlaceholder } from "./placeholders.js";
import { fromPlayJson, isList, type Setting } from "./play-json.js";
import type { Position, Problems } from "./problems.js";

const VARIABLE = /^[A-Za-z_][A-Za-z0-9_]*$/;

/** An app's `config`, whether it is typed in the manifest's own form or pasted in Play's. */
export function resolveConfig(packageName: string, typed: ConfigMap, problems: Problems): Config {
  const resolveMap = (map: ConfigMap): Config =>
    fromPlayJson(map, packageName, problems)
      .map((setting) => {
        checkKey(setting.key, setting.keyAt, problems);
        return { key: setting.key, value: resolveValue(setting) };
      })
      .sort((a, b) => compareText(a.key, b.key));

  const resolveValue = ({ input, isListOfMaps, valueAt }: Setting): ConfigValue => {
    if (typeof input === "string") warnOfPlaceholder(input, valueAt, problems);
    if (typeof input !== "object") return input;
    if (!isList(input)) return secretOf(input, problems) ?? { bundle: resolveMap(input) };

    const list = textsOf(input, problems);
    if (list.length === input.length && !isListOfMaps) return { list };
    if (list.length > 0) problems.error(valueAt(), "a list holds either texts or maps, not both");
    const maps = input.filter((item) => typeof item !== "string").filter((item) => !Object.hasOwn(item, "$env"));
    return { bundles: maps.map(resolveMap) };
  };
  return resolveMap(typed);
}

/** A near miss of `$env` would send the variable's name to the device, in place of its value. */
function checkKey(key: string, position: () => Position, problems: Problems): void {
  if (!key.startsWith("$") || !didYouMean(key, ["$env"])) return;
  const message = key === "$env" ? "$env needs a key above it" : `unknown key ${quote(key)} (did you mean "$env"?)`;
  problems.error(position(), message);
}

function textsOf(list: readonly (string | ConfigMap)[], problems: Problems): ConfigText[] {
  return list.flatMap((item, index): ConfigText | ConfigText[] => {
    if (typeof item !== "string") return secretOf(item, problems) ?? [];
    warnOfPlaceholder(item, () => problems.valueAt(list, index), problems);
    return item;
  });
}

function secretOf(map: ConfigMap, problems: Problems): Secret | undefined {
  if (!Object.hasOwn(map, "$env")) return undefined;
  const name = map.$env;
  if (typeof name !== "string" || !VARIABLE.test(name) || Object.keys(map).length > 1) {
    problems.error(
      problems.valueAt(map, "$env"),
      "write a secret as { $env: NAME }: a variable's name, and nothing else",
    );
  }
  return { env: typeof name === "string" ? name : "" };
}
