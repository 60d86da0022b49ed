import type { Assignment, Gate } from "../model/declared.js";
import { whereOf } from "../policy/rules.js";
import { millisecondsIn } from "../util/duration.js";
import { compareText, normalName } from "../util/text.js";
import type { AssignmentInput } from "./definition.js";
import type { Named } from "./names.js";
import type { Problems } from "./problems.js";
import type { ProductSets } from "./product-sets.js";
import { usedNameFault, valueFault } from "./variables.js";

/** Each assignment with the way back to where it was typed, in the order in which they are laid over a device's sets. */
export type TypedAssignments = ReadonlyMap<Assignment, Named<AssignmentInput>>;

/** One with an unknown product set is left out. */
export function resolveAssignments(
  typed: Iterable<Named<AssignmentInput>>,
  productSets: ProductSets,
  problems: Problems,
): TypedAssignments {
  const resolved = [...typed].flatMap((named): [Assignment, Named<AssignmentInput>][] => {
    const { name, input } = named;
    const rule = {
      where: resolveWhere(input.where ?? {}, problems),
      percent: input.percent ?? 100,
      by: resolveBy(input, problems),
    };
    const [productSet] = productSets.namedBy(input) ?? [];
    if (productSet === undefined) return [];
    const apps = [...(productSets.layers.get(productSet)?.apps.keys() ?? [])].sort();
    const gate = input.gate && resolveGate(input.gate);
    return [[{ name, productSet, ...rule, priority: input.priority ?? 0, gate, apps }, named]];
  });
  return new Map(resolved.sort(([a], [b]) => a.priority - b.priority || compareText(a.name, b.name)));
}

function resolveWhere(where: NonNullable<AssignmentInput["where"]>, problems: Problems): Assignment["where"] {
  const tests = Object.entries(where).flatMap(([key, typed]) => {
    const variable = normalName(key);
    const values = [typed].flat().map(String);
    const ofName = usedNameFault(variable);
    // Without its test, the assignment would reach everyone.
    const ofValues =
      values.length === 0
        ? "the list has no value. Add one, or use percent: 0 to reach nobody"
        : values.map(valueFault).find(Boolean);
    if (ofName) problems.error(problems.keyAt(where, key), ofName);
    if (ofValues) problems.error(problems.valueAt(where, key), ofValues);
    return values.map((value) => [variable, value] as const);
  });
  return whereOf(tests);
}

function resolveBy(input: AssignmentInput, problems: Problems): string | undefined {
  const by = normalName(input.by);
  const fault = by === undefined ? undefined : usedNameFault(by);
  if (fault) problems.error(problems.valueAt(input, "by"), fault);
  return by;
}

function resolveGate({
  maxFailingPercent = 5,
  minReportingPercent = 50,
  soak,
}: NonNullable<AssignmentInput["gate"]>): Gate {
  return { maxFailingPercent, minReportingPercent, soakMs: millisecondsIn(soak ?? "") ?? 0 };
}
