// Reports what only shows once every device has its layers: values that are missing, assignments that disagree or
// reach nobody, and Google's limits on the combined policy.

import type { Assignment } from "../model/declared.js";
import { declaredLayersOf, setNamesOf } from "../model/layers.js";
import { disagreementOf } from "../policy/layer-faults.js";
import { type AppEntry, combineLayers } from "../policy/layers.js";
import type { Stack } from "../policy/stacks.js";
import { BUILT_IN_VARIABLES, TYPE_WORDS } from "../policy/variables.js";
import { groupBy } from "../util/collections.js";
import { didYouMean } from "../util/suggest.js";
import { aFew, quote } from "../util/text.js";
import type { TypedAssignments } from "./assignments.js";
import type { Layering, UnmetVariable } from "./layering.js";
import type { Position, Problems } from "./problems.js";
import type { ProductSets } from "./product-sets.js";

const MAX_MINIMUM_VERSIONS = 20;
const MOST_NAMED = 10;

const HOW_TO_SET = new Map([
  ["account.email", "Only a google account has it: give the others a variable of your own"],
  [
    "device.name",
    "A device has a name only if its account lists it: declare the devices, or use a variable of your own",
  ],
]);

export class LayerChecks {
  constructor(
    private readonly productSets: ProductSets,
    private readonly assignments: TypedAssignments,
    private readonly layering: Layering,
    private readonly problems: Problems,
  ) {}

  /** `ownStacks` are the product sets, each on its own. */
  checkStacks(ownStacks: readonly Stack[]): void {
    const { layering, productSets } = this;
    for (const stack of new Set([...ownStacks, ...layering.recipients.keys()])) this.#checkLimits(stack);
    for (const { ref } of layering.recipients.keys()) {
      productSets.warnOfLossyReplacements(layering.stacks.layersOf(ref.layers ?? []));
    }
    for (const unmet of layering.unmet.values()) this.#reportUnmet(unmet);
    for (const assignment of this.assignments.keys()) this.#checkAssignment(assignment);
  }

  /** Only for a manifest that was read whole, since it tells of what nobody has. */
  checkReach(): void {
    const reaching = new Set([...this.layering.recipients.keys()].flatMap((stack) => stack.assignments));
    for (const assignment of this.assignments.keys()) {
      const unknown = this.#reportUnknownVariables(assignment);
      const isExplained = unknown > 0 || assignment.percent === 0 || this.layering.lackingBy.has(assignment);
      if (isExplained || reaching.has(assignment)) continue;
      const advice = assignment.percent < 100 ? "Check its where, or raise its percent" : "Check its where";
      const message = `the assignment ${quote(assignment.name)} reaches nobody. ${advice}; it reaches only devices that have a product set of their own`;
      this.problems.warn(this.#positionOf(assignment), message);
    }
    this.#warnOfIdleMerges();
  }

  #checkLimits(stack: Stack): void {
    const withMinimum = stack.policy.apps.filter((app) => app.minimumVersion > 0).length;
    if (withMinimum <= MAX_MINIMUM_VERSIONS) return;
    const names = setNamesOf(stack.ref);
    const top = this.productSets.sets.get(names.at(-1) ?? "");
    const together = names.length > 1 ? ` together, on ${this.#whoHas([stack])},` : "";
    if (!top) return;
    this.problems.error(
      this.problems.keyAt(top.container, top.key),
      `${withMinimum} apps of ${names.map(quote).join(" and ")}${together} have a minimumVersion; Google allows ${MAX_MINIMUM_VERSIONS}`,
    );
  }

  #reportUnmet({ use: { app, variable, source }, isMissing, values }: UnmetVariable): void {
    const position = this.productSets.forms.positions.get(source);
    if (!position) throw new Error(`no position is known for the variable ${variable.var}`);
    const needs = `${app} needs the variable ${this.#withHint(variable.var)}`;
    if (!isMissing && variable.as) {
      const wrong = [...values].map(([label, value]) => `${quote(value ?? "")} for ${label}`);
      this.problems.error(
        position,
        `${needs} as ${TYPE_WORDS[variable.as]}, but it is ${named(wrong)}. Correct the values`,
      );
      return;
    }
    const orDefault = "var" in source ? ", or give it a default here" : "";
    const advice = HOW_TO_SET.get(variable.var) ?? `Set it under vars or in the roster${orDefault}`;
    this.problems.error(position, `${needs}, which is missing or empty for ${named([...values.keys()])}. ${advice}`);
  }

  #checkAssignment(assignment: Assignment): void {
    const { name, by, gate } = assignment;
    const stacks = [...this.layering.recipients.keys()].filter((stack) => stack.assignments.includes(assignment));
    const lacking = this.layering.lackingBy.get(assignment);
    if (lacking && by !== undefined) {
      this.problems.error(
        this.#positionOf(assignment, "by"),
        `${quote(name)} goes by the variable ${this.#withHint(by)}, which is missing or empty for ${named(lacking)}. Set it, or leave them out with where`,
      );
    }
    const silent = gate ? stacks.filter(({ policy }) => policy.reports !== true) : [];
    if (silent.length > 0) {
      this.problems.error(
        this.#positionOf(assignment, "gate"),
        `the gate needs device reports, which are not turned on for ${this.#whoHas(silent)}. Add reports: true to ${quote(assignment.productSet)} or to their own product set`,
      );
    }
    this.#checkRivals(assignment, stacks);
  }

  /** Each pair is reported at the later of the two. */
  #checkRivals(assignment: Assignment, stacks: readonly Stack[]): void {
    const meetings = stacks.flatMap((stack) =>
      stack.assignments
        .slice(0, stack.assignments.indexOf(assignment))
        .filter((rival) => rival.priority === assignment.priority)
        .map((rival) => ({ rival, stack })),
    );
    for (const [rival, shared] of groupBy(meetings, (meeting) => meeting.rival)) {
      const [a, b] = this.layering.stacks.layersOf([rival, assignment]);
      const setting = a && b && disagreementOf(a, b);
      if (setting === undefined) continue;
      this.problems.error(
        this.#positionOf(assignment),
        `the assignments ${quote(rival.name)} and ${quote(assignment.name)} both reach ${this.#whoHas(shared.map(({ stack }) => stack))}, and disagree on ${setting}. Give the one that should win a higher priority`,
        this.#positionOf(rival),
      );
    }
  }

  /** Returns how many there are. */
  #reportUnknownVariables(assignment: Assignment): number {
    const known = [...this.layering.variables, ...BUILT_IN_VARIABLES];
    const unknown = assignment.where.filter(({ variable }) => !known.includes(variable));
    for (const { variable } of unknown) {
      const hint = didYouMean(variable, known) || ". Set it under vars, or map a roster's column to it there";
      const position = this.problems.keyAt(this.assignments.get(assignment)?.input.where ?? {}, variable);
      this.problems.error(position, `no account has the variable ${quote(variable)}${hint}`);
    }
    return unknown.length;
  }

  /** A merge adds no app, so one with a misspelt package would do nothing, unnoticed. */
  #warnOfIdleMerges(): void {
    const idle = new Map<AppEntry, string>();
    const effective = new Set<AppEntry>();
    for (const { ref } of this.layering.recipients.keys()) {
      for (const [name, entries] of combineLayers(this.layering.stacks.layersOf(declaredLayersOf(ref))).apps) {
        for (const entry of entries.filter(({ mode }) => mode === "merge")) {
          if (entries[0]?.mode === "replace") effective.add(entry);
          else idle.set(entry, name);
        }
      }
    }
    for (const [entry, name] of idle) {
      const position = this.productSets.positions.get(entry);
      if (!position || effective.has(entry)) continue;
      this.problems.warn(
        position,
        `this changes nothing: it merges into ${name}, which no device gets from an earlier product set. Check the package's name, or take merge out to add the app`,
      );
    }
  }

  /** A variable that nobody has may be misspelt. */
  #withHint(variable: string): string {
    const { variables } = this.layering;
    return quote(variable) + (variables.has(variable) ? "" : didYouMean(variable, variables));
  }

  #whoHas(stacks: readonly Stack[]): string {
    return named(stacks.flatMap((stack) => this.layering.recipients.get(stack) ?? []));
  }

  #positionOf(assignment: Assignment, key?: string): Position {
    const typed = this.assignments.get(assignment);
    if (!typed) throw new Error(`no position is known for the assignment ${assignment.name}`);
    return key === undefined ? this.problems.keyAt(typed.container, typed.key) : this.problems.keyAt(typed.input, key);
  }
}

function named(labels: readonly string[]): string {
  return aFew(labels, MOST_NAMED);
}
