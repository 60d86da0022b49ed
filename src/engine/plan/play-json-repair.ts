import type { Change, FieldChange, Notice } from "../../model/report.js";
import { cached } from "../../util/collections.js";
import { aFew, count } from "../../util/text.js";

/**
 * Version 0.1.0 sent Play's own JSON under `config` as if its words were the app's keys. The plan that mends such a
 * device follows no edit to the manifest, so it has to say why.
 */
export function explainPlayJsonRepair(changes: readonly Change[]): Notice[] {
  // Devices with the same change share one list of fields.
  const appsByFields = new Map<readonly FieldChange[], string[]>();
  const repaired = changes
    .filter((change) => change.kind === "device" && change.action === "update")
    .map(({ fields }) =>
      cached(appsByFields, fields, () => fields.filter(removesPlayJson).flatMap(({ path }) => path[1] ?? [])),
    )
    .filter((apps) => apps.length > 0);
  if (repaired.length === 0) return [];
  const apps = [...new Set([...appsByFields.values()].flat())].sort();
  const message =
    `This plan rewrites ${count(repaired.length, "device")} because an earlier emmctl sent Play's own JSON ` +
    `(managedProperty) under config as a bundle, so ${aFew(apps)} never got those settings. They are now sent as ` +
    "they were meant, and take effect: check them below.";
  return [{ code: "play-json-repaired", message }];
}

function removesPlayJson({ op, path, before }: FieldChange): boolean {
  if (op !== "remove" || path[2] !== "config") return false;
  const isEmptyList = path.at(-1) === "managedProperty" && before === null;
  return isEmptyList || (path.at(-3) === "managedProperty" && path.at(-1) === "key");
}
