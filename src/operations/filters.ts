// The filters that `explain` and `status` share. A misspelt one is an error, since it would look like an empty answer.

import type { WhereFilter } from "../model/explanation.js";
import type { Resolved } from "../policy/grants.js";
import { type Where, whereOf } from "../policy/rules.js";
import { BUILT_IN_VARIABLES } from "../policy/variables.js";
import { EmmctlError } from "../util/errors.js";
import { didYouMean } from "../util/suggest.js";
import { aFew, normalName, quote } from "../util/text.js";

export function readWhere(filter: WhereFilter | undefined, { vars }: Pick<Resolved, "vars">): Where {
  const tests = Object.entries(filter ?? {}).map(([name, values]) => [normalName(name), [values].flat()] as const);
  if (tests.length === 0) return [];
  const known = new Set(BUILT_IN_VARIABLES);
  for (const values of vars.values()) for (const name of Object.keys(values)) known.add(name);
  for (const [name, values] of tests) {
    if (!known.has(name)) {
      const hint = didYouMean(name, known);
      const message = `--where: no account has the variable ${quote(name)}${hint}. There are ${aFew([...known].sort(), 20)}.`;
      throw new EmmctlError("unknown-variable", message);
    }
    if (values.length === 0 || values.includes("")) {
      throw new EmmctlError("usage", `--where: ${quote(name)} has no value to look for. Give one after the "=".`);
    }
  }
  return whereOf(tests.flatMap(([name, values]) => values.map((value) => [name, value] as const)));
}

/** `fault` completes the sentence "… the app com.example.pos". */
export function requireApp(app: string | undefined, packages: Iterable<string>, fault: string): void {
  if (app === undefined) return;
  const known = [...new Set(packages)].sort();
  if (known.includes(app)) return;
  const withThisWord = known.find((name) => name.toLowerCase().split(".").includes(app.toLowerCase()));
  const hint = withThisWord === undefined ? didYouMean(app, known) : ` (did you mean ${quote(withThisWord)}?)`;
  const advice = known.length > 0 ? ` Give one of ${aFew(known, 10)}.` : "";
  throw new EmmctlError("unknown-app", `--app: ${fault} the app ${quote(app)}${hint}.${advice}`);
}
