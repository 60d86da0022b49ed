import type { Config, ConfigText, ConfigValue } from "../model/policy.js";
import { compareText } from "../util/text.js";
import type { ConfigMap } from "./definition.js";
import { warnOfPlaceholder } from "./placeholders.js";
import { fromPlayJson, isList, type Setting } from "./play-json.js";
import { formOf, type ValueForms } from "./value-forms.js";

/** An app's `config`, whether it is typed in the manifest's own form or pasted in Play's. */
export function resolveConfig(packageName: string, typed: ConfigMap, forms: ValueForms): Config {
  const { problems } = forms;
  const resolveMap = (map: ConfigMap): Config =>
    fromPlayJson(map, packageName, problems)
      .map((setting) => {
        forms.checkKey(setting.key, setting.keyAt);
        return { key: setting.key, value: resolveValue(setting) };
      })
      .sort((a, b) => compareText(a.key, b.key));

  const resolveValue = ({ input, isListOfMaps, valueAt }: Setting): ConfigValue => {
    if (typeof input === "string") warnOfPlaceholder(input, valueAt, problems);
    if (typeof input !== "object") return input;
    if (!isList(input)) return forms.read(input) ?? { bundle: resolveMap(input) };

    const list = textsOf(input, forms);
    if (list.length === input.length && !isListOfMaps) return { list };
    if (list.length > 0) problems.error(valueAt(), "a list holds either texts or maps, not both");
    const maps = input.filter((item) => typeof item !== "string").filter((item) => formOf(item) === undefined);
    return { bundles: maps.map(resolveMap) };
  };
  return resolveMap(typed);
}

function textsOf(list: readonly (string | ConfigMap)[], forms: ValueForms): ConfigText[] {
  const { problems } = forms;
  return list.flatMap((item, index): ConfigText | ConfigText[] => {
    if (typeof item === "string") {
      warnOfPlaceholder(item, () => problems.valueAt(list, index), problems);
      return item;
    }
    if (formOf(item) === "$var" && item.as !== undefined) {
      problems.error(
        problems.keyAt(item, "as"),
        "Play's lists hold only texts. Take the as: key out, or put the list in $json",
      );
    }
    return forms.read(item) ?? [];
  });
}
