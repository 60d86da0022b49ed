import type { Config, ConfigValue, Secret } from "../model/policy.js";
import { compareText, didYouMean, quote } from "../model/text.js";
import type { ConfigInput, ConfigMap } from "./definition.js";
import type { Position, Problems } from "./problems.js";

const VARIABLE = /^[A-Za-z_][A-Za-z0-9_]*$/;

export function resolveConfig(map: ConfigMap, problems: Problems): Config {
  return Object.entries(map)
    .map(([key, input]) => {
      // A near miss would send the variable's name to the device, in place of its value.
      if (key.startsWith("$") && didYouMean(key, ["$env"])) {
        const message =
          key === "$env" ? "$env needs a key above it" : `unknown key ${quote(key)} (did you mean "$env"?)`;
        problems.error(problems.keyAt(map, key), message);
      }
      return { key, value: resolveValue(input, () => problems.valueAt(map, key), problems) };
    })
    .sort((a, b) => compareText(a.key, b.key));
}

function resolveValue(input: ConfigInput, position: () => Position, problems: Problems): ConfigValue {
  if (typeof input !== "object") return input;
  if (!isList(input)) return secretOf(input, problems) ?? { bundle: resolveConfig(input, problems) };

  const list = input.flatMap((item) => (typeof item === "string" ? item : (secretOf(item, problems) ?? [])));
  if (list.length === input.length) return { list };
  if (list.length > 0) problems.error(position(), "a list holds either texts or maps, not both");
  const maps = input.filter((item) => typeof item !== "string").filter((item) => !Object.hasOwn(item, "$env"));
  return { bundles: maps.map((map) => resolveConfig(map, problems)) };
}

function isList(input: ConfigInput): input is readonly (string | ConfigMap)[] {
  return Array.isArray(input);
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
