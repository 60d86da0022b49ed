// Why one recipient has an app, or why not.

import type { Assignment } from "../../model/declared.js";
import { type Grant, hasApp, type Resolved, type TracedStack } from "../../policy/grants.js";
import { appOf } from "../../policy/layers.js";
import { matchesWhere, rolloutKeyOf, rolloutPlace } from "../../policy/rules.js";
import { ANDROID_ID_VARIABLE, type Recipient, variableOf } from "../../policy/variables.js";
import { indented } from "../../report/names.js";
import { aFew, quote } from "../../util/text.js";
import {
  describeOrigin,
  describeRule,
  describeTest,
  missingLines,
  originLines,
  settingLines,
  valuesOf,
} from "./policy-lines.js";

export function whyLines(manifest: Resolved, grant: Grant, app: string): string[] {
  const { stack } = grant;
  const origins = stack?.origins.get(app) ?? [];
  const details = [
    ...originLines(origins),
    ...(stack ? overriddenLines(manifest, stack, app) : []),
    ...settingLines(app, origins, valuesOf([grant])),
  ];
  return [
    verdictOn(manifest, grant, app),
    ...indented(details),
    ...missingLines([grant]),
    ...assignmentLines(manifest, grant, app),
    ...(hasApp(grant, app) ? [] : otherSetLines(manifest, grant, app)),
  ];
}

function verdictOn({ declaredState }: Resolved, grant: Grant, app: string): string {
  const { stack } = grant;
  if (declaredState.enterprise.ignoreApps.includes(app)) return ignoredNote(app);
  if (!stack) return `It does not get ${app} from emmctl: it has no product set, so its policy is left alone.`;
  if (hasApp(grant, app)) return `It gets ${app}:`;
  if (stack.policy.removed.includes(app)) return `It does not get ${app}, and is asked to uninstall it:`;
  const store = stack.policy.availability === "all" ? ", though availability: all opens the whole public store" : "";
  if (stack.origins.has(app)) return `It does not get ${app}${store}:`;
  return `It does not get ${app}: none of its product sets names it${store}.`;
}

export function ignoredNote(app: string): string {
  return `${app} is in ignoreApps: another system says who gets it.`;
}

function overriddenLines({ stacks }: Resolved, { layers, origins }: TracedStack, app: string): string[] {
  const counting = (origins.get(app) ?? []).map(({ entry }) => entry);
  return layers.flatMap((layer) =>
    (stacks.sets.get(layer.productSet)?.apps.get(app) ?? [])
      .filter((entry) => !counting.includes(entry))
      .map((entry) => `in place of ${describeOrigin({ entry, layer })}`),
  );
}

/** Each assignment whose set names the app, and whether it reaches the recipient. */
function assignmentLines(manifest: Resolved, grant: Grant, app: string): string[] {
  return manifest.declaredState.assignments
    .filter(({ apps }) => apps.includes(app))
    .map((assignment) => {
      const { name, productSet } = assignment;
      const isReached = grant.stack?.layers.some((layer) => layer.assignment === name);
      if (isReached) return `Assignment ${name} reaches it, and applies ${describeRule(assignment)}.`;
      const effect = effectOf(manifest, productSet, app);
      return `Assignment ${name} would ${effect} the app, but ${whyNotReached(manifest, grant, assignment)}.`;
    });
}

function effectOf({ stacks }: Resolved, productSet: string, app: string): "bring" | "change" | "drop" | "remove" {
  const entries = stacks.sets.get(productSet)?.apps.get(app) ?? [];
  const given = appOf(app, entries);
  if (given) return given.install === "removed" ? "remove" : "bring";
  return entries[0]?.mode === "drop" ? "drop" : "change";
}

function whyNotReached({ declaredState }: Resolved, { recipient, stack }: Grant, assignment: Assignment): string {
  const failed = assignment.where.filter((test) => !matchesWhere([test], recipient));
  if (failed.length > 0) {
    const tests = failed.map((test) => `${describeTest(test)} (${describeOwn(recipient, test.variable)})`);
    return `only where ${tests.join(" and ")}`;
  }
  if (!stack) return "it reaches only devices that have a product set of their own";
  const key = rolloutKeyOf(assignment, recipient);
  if (key === undefined) return `it goes by ${assignment.by}, which has no value here`;
  const place = rolloutPlace(declaredState.enterprise.identifierSalt, assignment.productSet, key);
  return `its percent is ${assignment.percent}, and ${quote(key)} joins at ${place + 1}`;
}

function describeOwn(recipient: Recipient, variable: string): string {
  const value = variableOf(recipient, variable);
  if (value !== undefined) return `here it is ${quote(value)}`;
  return variable === ANDROID_ID_VARIABLE ? "not any other device" : "here it has no value";
}

function otherSetLines(manifest: Resolved, { stack }: Grant, app: string): string[] {
  const others = [...manifest.stacks.sets.keys()].filter(
    (name) => effectOf(manifest, name, app) === "bring" && !stack?.layers.some((layer) => layer.productSet === name),
  );
  return others.length > 0 ? [`Product sets that give the app, and that it does not have: ${aFew(others, 10)}.`] : [];
}
