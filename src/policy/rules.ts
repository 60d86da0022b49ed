// Whom an assignment's rule reaches: those who match its `where`, and of them the share that `percent` takes.

import { createHmac } from "node:crypto";
import { deviceKey } from "../model/android-id.js";
import { type Assignment, firstNameOf } from "../model/declared.js";
import { cached, groupBy, isSameData } from "../util/collections.js";
import { compareText, normalName } from "../util/text.js";
import { ANDROID_ID_VARIABLE, type Recipient, variableOf } from "./variables.js";

export type Where = Assignment["where"];
type Rule = Pick<Assignment, "where" | "percent" | "by">;

/** The form in which a variable's value is compared and hashed. */
function foldValue(variable: string, value: string): string {
  const folded = normalName(value).toLowerCase();
  return variable === ANDROID_ID_VARIABLE ? deviceKey(folded) : folded;
}

/** A variable that stands several times may have any of its values. */
export function whereOf(tests: readonly (readonly [variable: string, value: string])[]): Where {
  return [...groupBy(tests, ([variable]) => variable)]
    .map(([variable, own]) => ({
      variable,
      values: [...new Set(own.map(([, value]) => foldValue(variable, value)))].sort(),
    }))
    .sort((a, b) => compareText(a.variable, b.variable));
}

/** A rule may list thousands of ids, and every device is tested against it. */
const valueSets = new WeakMap<readonly string[], ReadonlySet<string>>();

export function matchesWhere(where: Where, recipient: Recipient): boolean {
  return where.every(({ variable, values }) => {
    const value = variableOf(recipient, variable);
    return value !== undefined && cached(valueSets, values, () => new Set(values)).has(foldValue(variable, value));
  });
}

/** The tests that an account can meet before its devices are known. */
export function withoutId(where: Where): Where {
  return where.filter(({ variable }) => variable !== ANDROID_ID_VARIABLE);
}

/** What decides a recipient's place in a rollout. Undefined if it lacks the variable that `by` names. */
export function rolloutKeyOf({ by }: Rule, recipient: Recipient): string | undefined {
  if (by === undefined) return firstNameOf(recipient.account);
  const value = variableOf(recipient, by);
  return value === undefined ? undefined : foldValue(by, value);
}

/** From 0 to 99: it is reached by any `percent` above that. Never change this, or every rollout changes its members. */
export function rolloutPlace(salt: string, productSet: string, key: string): number {
  const digest = createHmac("sha256", salt)
    .update(JSON.stringify(["rollout", productSet, key]))
    .digest();
  return digest.readUIntBE(0, 6) % 100;
}

export function isSameRule(a: Rule, b: Rule): boolean {
  return a.percent === b.percent && a.by === b.by && isSameData(a.where, b.where);
}

/** Whether `rule` can reach nobody whom `earlier` would not, whatever their variables. */
export function isWithin(rule: Rule, earlier: Rule): boolean {
  const isShareWithin = earlier.percent === 100 || (rule.by === earlier.by && rule.percent <= earlier.percent);
  const isWhereWithin = earlier.where.every(({ variable, values }) =>
    rule.where.some((test) => test.variable === variable && test.values.every((value) => values.includes(value))),
  );
  return isShareWithin && isWhereWithin;
}
