// Version 0.1.0 sent two things under `config` as if their words were the app's keys. The plan that mends such a device
// follows no edit to the manifest, so it has to say why.

import type { Change, FieldChange, Notice } from "../../model/report.js";
import { cached } from "../../util/collections.js";
import { aFew, count } from "../../util/text.js";

const REPAIRS = [
  { code: "play-json-repaired", what: "Play's own JSON (managedProperty)", isRepairedBy: removesPlayJson },
  { code: "value-forms-repaired", what: "$var, $template, $json or $file", isRepairedBy: removesValueForm },
];

export function explainRepairs(changes: readonly Change[]): Notice[] {
  const updates = changes.filter((change) => change.kind === "device" && change.action === "update");
  return REPAIRS.flatMap(({ code, what, isRepairedBy }) => {
    // Devices with the same change share one list of fields.
    const appsByFields = new Map<readonly FieldChange[], string[]>();
    const appsIn = (fields: readonly FieldChange[]): string[] =>
      fields
        .filter((field) => field.op === "remove" && field.path[2] === "config" && isRepairedBy(field))
        .flatMap(({ path }) => path[1] ?? []);
    const repaired = updates.filter(({ fields }) => cached(appsByFields, fields, () => appsIn(fields)).length > 0);
    if (repaired.length === 0) return [];
    const apps = [...new Set([...appsByFields.values()].flat())].sort();
    const message =
      `This plan rewrites ${count(repaired.length, "device")} because an earlier emmctl sent ${what} ` +
      `under config as a bundle, so ${aFew(apps)} never got those settings. They are now sent as ` +
      "they were meant, and take effect: check them below.";
    return { code, message };
  });
}

function removesPlayJson({ path, before }: FieldChange): boolean {
  const isEmptyList = path.at(-1) === "managedProperty" && before === null;
  return isEmptyList || (path.at(-3) === "managedProperty" && path.at(-1) === "key");
}

function removesValueForm({ path }: FieldChange): boolean {
  return path.some((key) => ["$var", "$template", "$json", "$file"].includes(key));
}
