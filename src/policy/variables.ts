// Variables: their names, where a device's come from, and how one is read as a number or a boolean.

import type { DeclaredAccount } from "../model/declared.js";
import type { Values, Variable } from "../model/policy.js";
import { isInt32 } from "./config.js";

export const ANDROID_ID_VARIABLE = "device.androidId";

/** A device, or an open account that stands in for its devices, with the variables that the manifest gives it. */
export interface Recipient {
  readonly account: Pick<DeclaredAccount, "name" | "renamedFrom" | "email">;
  readonly accountVars?: Values;
  readonly device?: { readonly name?: string; readonly androidId: string };
  readonly deviceVars?: Values;
}

const BUILT_INS = new Map<string, (recipient: Recipient) => string | undefined>([
  ["account.name", ({ account }) => account.name],
  ["account.email", ({ account }) => account.email],
  ["device.name", ({ device }) => device?.name],
  [ANDROID_ID_VARIABLE, ({ device }) => device?.androidId],
]);

export const BUILT_IN_VARIABLES: readonly string[] = [...BUILT_INS.keys()];

/** It has no dot, so it cannot be that of a built-in one. */
export function isOwnVariableName(name: string): boolean {
  return /^\p{L}[\p{L}\p{M}\p{N}_-]{0,99}$/u.test(name);
}

/** Postgres cannot hold a NUL or half a character. */
export function isStorableValue(text: string): boolean {
  return !/[\0\p{Cs}]/u.test(text);
}

/** A device's wins over its account's. */
export function variableOf(recipient: Recipient, name: string): string | undefined {
  const builtIn = BUILT_INS.get(name);
  return builtIn ? builtIn(recipient) : (valueIn(recipient.deviceVars, name) ?? valueIn(recipient.accountVars, name));
}

/** An empty text is no value. */
export function valueIn(values: Values | null | undefined, name: string): string | undefined {
  return values && Object.hasOwn(values, name) && values[name] !== "" ? values[name] : undefined;
}

/** The values that `read` has for these variables. Undefined if there are none. */
export function pickValues(names: readonly string[], read: (name: string) => string | undefined): Values | undefined {
  let values: Record<string, string> | undefined;
  for (const name of names) {
    const value = read(name);
    if (value === undefined) continue;
    values ??= {};
    values[name] = value;
  }
  return values;
}

export const YES = ["true", "yes", "y", "1", "t"];
export const NO = ["false", "no", "n", "0", "f"];

/** Undefined if the text is not of that type. */
export function convert(text: string, as: Variable["as"]): string | number | boolean | undefined {
  if (as === undefined) return text;
  if (as === "integer") return /^[-+]?\d+$/.test(text) && isInt32(Number(text)) ? Number(text) | 0 : undefined;
  if (YES.includes(text.toLowerCase())) return true;
  return NO.includes(text.toLowerCase()) ? false : undefined;
}

export const TYPE_WORDS = { integer: "a whole number of 32 bits", boolean: "true or false" };
