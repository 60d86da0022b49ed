// Follows a path such as `organizations.department` through a Directory user. In a list, a step that is some item's
// type chooses those items, as in `phones.work`. Of what is left, a primary item wins.

import { isRecord } from "../../util/collections.js";
import { EmmctlError } from "../../util/errors.js";
import { quote } from "../../util/text.js";

export function valuesAt(fields: unknown, path: string): string[] {
  return follow(fields, path.split("."), path);
}

function follow(part: unknown, steps: readonly string[], path: string): string[] {
  const [step, ...rest] = steps;
  if (part === undefined || part === null) return [];
  if (Array.isArray(part)) return followList(part, steps, path);
  if (!isRecord(part)) return step === undefined ? [String(part)] : [];
  if (step !== undefined) return Object.hasOwn(part, step) ? follow(part[step], rest, path) : [];
  if (Object.hasOwn(part, "value")) return follow(part.value, [], path);
  // A phone or an id may be saved with a type alone.
  const keys = Object.keys(part).filter((key) => !["type", "customType", "primary"].includes(key));
  if (keys.length === 0) return [];
  throw new EmmctlError(
    "roster-pull",
    `The field ${quote(path)} has several parts. Name one of them, such as ${quote(`${path}.${keys[0]}`)}.`,
  );
}

function followList(items: readonly unknown[], steps: readonly string[], path: string): string[] {
  const [step, ...rest] = steps;
  const ofType = step === undefined ? [] : items.filter((item) => hasType(item, step));
  const candidates = ofType.length > 0 ? ofType : items;
  const primary = candidates.filter((item) => isRecord(item) && item.primary === true);
  const chosen = primary.length > 0 ? primary : candidates;
  return chosen.flatMap((item) => follow(item, ofType.length > 0 ? rest : steps, path));
}

/** A part of the item wins over a custom type with the same name. */
function hasType(item: unknown, type: string): boolean {
  return isRecord(item) && !Object.hasOwn(item, type) && [item.type, item.customType].includes(type);
}

/** Every path that leads somewhere, to suggest one for a misspelling. */
export function pathsIn(part: unknown, above = ""): string[] {
  if (Array.isArray(part)) return part.flatMap((item) => pathsIn(item, above));
  if (!isRecord(part)) return [above];
  return Object.entries(part).flatMap(([key, value]) => pathsIn(value, above === "" ? key : `${above}.${key}`));
}
