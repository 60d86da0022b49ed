import type { Values } from "../model/policy.js";
import { BUILT_IN_VARIABLES, isOwnVariableName, isStorableValue } from "../policy/variables.js";
import { didYouMean } from "../util/suggest.js";
import { normalName, quote } from "../util/text.js";
import type { Problems } from "./problems.js";

const NAME_RULE = "a letter, then letters, digits, _ or -";

/** Why an account cannot set a variable of this name, if it cannot. */
export function ownNameFault(name: string): string | undefined {
  if (isOwnVariableName(name)) return undefined;
  if (BUILT_IN_VARIABLES.includes(name)) return `${name} is built in, and cannot be set. Choose another name`;
  return `${quote(name)} cannot be a variable's name. Write ${NAME_RULE}`;
}

/** Why no variable of this name can be read, if none can. */
export function usedNameFault(name: string): string | undefined {
  if (isOwnVariableName(name) || BUILT_IN_VARIABLES.includes(name)) return undefined;
  const hint = didYouMean(name, BUILT_IN_VARIABLES);
  return `${quote(name)} is not a variable's name${hint}. Write ${NAME_RULE}, or one of ${BUILT_IN_VARIABLES.join(", ")}`;
}

export function valueFault(value: string): string | undefined {
  return isStorableValue(value)
    ? undefined
    : `${quote(value)} holds a character that cannot be stored as text. Take it out`;
}

/** The `vars` of an account or a device. An empty one is left out. */
export function resolveVars(
  typed: Readonly<Record<string, string | number | boolean>> | undefined,
  problems: Problems,
): Values | undefined {
  if (!typed) return undefined;
  const values: Record<string, string> = {};
  for (const key of Object.keys(typed)) {
    const name = normalName(key);
    const value = String(typed[key]);
    const ofName = ownNameFault(name);
    const ofValue = valueFault(value);
    if (ofName) problems.error(problems.keyAt(typed, key), ofName);
    else if (ofValue) problems.error(problems.valueAt(typed, key), ofValue);
    else if (value !== "") values[name] = value;
  }
  return values;
}
