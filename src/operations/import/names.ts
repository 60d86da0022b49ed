import { COLUMNS, variablesOf } from "../../manifest/csv/roster-columns.js";
import { headerKey } from "../../manifest/csv/table.js";
import type { LoadedManifest } from "../../manifest/load.js";
import { needsOf } from "../../policy/placeholders.js";
import type { Place } from "../../policy/places.js";
import { isOwnVariableName } from "../../policy/variables.js";
import { normalName } from "../../util/text.js";
import { declaredPoliciesOf } from "./declared-sets.js";

const MAX_NAME_LENGTH = 60;

export function firstFreeName(prefix: string, from: number, isTaken: (name: string) => boolean): string {
  let number = from;
  while (isTaken(prefix + number)) number += 1;
  return prefix + number;
}

/** Names new variables. Each name is a header too, so two must differ in more than case and punctuation. */
export class VariableNames {
  readonly #taken: Set<string>;

  /** A variable that the manifest sets, reads or tests would give the new accounts more than they have. */
  constructor(manifest: LoadedManifest) {
    const { declaredState, vars, rosters } = manifest;
    const names = [
      ...COLUMNS,
      ...[...vars.values()].flatMap((values) => Object.keys(values)),
      ...rosters.flatMap(({ input }) => variablesOf(input)),
      ...declaredPoliciesOf(manifest).flatMap((policy) => needsOf(policy).names),
      ...declaredState.assignments.flatMap(({ where, by }) =>
        [...where.map(({ variable }) => variable), by ?? []].flat(),
      ),
    ];
    this.#taken = new Set(names.map(headerKey));
  }

  /** The key's own name if that is free, or else with the keys above it, or with the end of the package's name. */
  take({ app, keys }: Place): string {
    const own = keys.slice(-1);
    const withApp = nameOf([...app.split(".").slice(-1), ...own]);
    const isTaken = (candidate: string): boolean => this.#taken.has(headerKey(candidate));
    const free = [nameOf(own), nameOf(keys.slice(-2)), withApp].find(
      (each) => isOwnVariableName(each) && !isTaken(each),
    );
    const name = free ?? firstFreeName(`${isOwnVariableName(withApp) ? withApp : "value"}_`, 2, isTaken);
    this.#taken.add(headerKey(name));
    return name;
  }
}

function nameOf(words: readonly string[]): string {
  const joined = words.join("_").replace(/[^\p{L}\p{M}\p{N}-]+/gu, "_");
  return normalName([...joined].slice(0, MAX_NAME_LENGTH).join("")).replace(/^_|_$/g, "");
}
