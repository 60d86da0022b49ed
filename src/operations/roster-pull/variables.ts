// Turns what a directory holds for each person into the cells of a roster's variables.

import { fitsInCell } from "../../manifest/csv/table.js";
import type { Values } from "../../model/policy.js";
import type { Notice } from "../../model/report.js";
import { cached } from "../../util/collections.js";
import { EmmctlError } from "../../util/errors.js";
import { aFew, normalName, quote } from "../../util/text.js";

/** A person's values of one attribute or field, in the directory's order. */
type ReadValues = (origin: string) => readonly string[];

export class PulledValues {
  readonly #found = new Set<string>();
  /** These two hold people's names, by variable. */
  readonly #ambiguous = new Map<string, string[]>();
  readonly #unfit = new Map<string, string[]>();

  /** `origins` gives each variable's attribute or field. */
  constructor(private readonly origins: Readonly<Record<string, string>> = {}) {}

  /** A variable that the person has no value for is the empty text, which empties its cell. */
  take(person: string, read: ReadValues): Values {
    const cells: Record<string, string> = {};
    for (const [name, origin] of Object.entries(this.origins)) {
      const [first = "", another] = new Set(read(origin).map(tidy).filter(Boolean));
      const isUnfit = first !== "" && !fitsInCell(first);
      if (first !== "") this.#found.add(name);
      if (another !== undefined) cached(this.#ambiguous, name, () => []).push(person);
      if (isUnfit) cached(this.#unfit, name, () => []).push(person);
      cells[name] = isUnfit ? "" : first;
    }
    return cells;
  }

  /** A directory answers a misspelt or forbidden name with nothing, which would empty the whole column. */
  requireEachFound(advice: (origin: string) => string): void {
    const faults = Object.entries(this.origins)
      .filter(([name]) => !this.#found.has(name))
      .map(([name, origin]) => `Nobody has ${quote(origin)}, which is to fill the variable ${name}${advice(origin)}`);
    if (faults.length > 0) throw new EmmctlError("roster-pull", `${faults.join("\n")}\nNo roster was written.`);
  }

  get warnings(): Notice[] {
    return [
      ...[...this.#ambiguous].map(([name, people]) => ({
        code: "several-values",
        message: `${this.origins[name]} has several values for ${aFew(people.toSorted())}. The variable ${name} gets the first.`,
      })),
      ...[...this.#unfit].map(([name, people]) => ({
        code: "value-left-out",
        message: `The variable ${name} is left empty for ${aFew(people.toSorted())}, since a roster cannot hold their ${this.origins[name]}. Take control characters, and quotes around the whole value, out of it.`,
      })),
    ];
  }
}

/** As a roster's cell is read. */
function tidy(value: string): string {
  return normalName(value.replace(/\r\n?/g, "\n").replaceAll("\u200b", "").trim());
}
