// Works out each device's *stack*: its own product sets, then the assignments that reach it. Devices with the same
// stack share one policy, which is combined and hashed once.

import type { Assignment, DeviceException, EnterpriseSettings, LayerName, ProductSetRef } from "../model/declared.js";
import { declaredLayersOf, SET_SEPARATOR } from "../model/layers.js";
import type { Policy, Values } from "../model/policy.js";
import { cached } from "../util/collections.js";
import { EmmctlError } from "../util/errors.js";
import { sha256 } from "../util/hash.js";
import { capitalised, quote } from "../util/text.js";
import { hashPolicy } from "./hash.js";
import { type AppEntry, combineLayers, type Layer, policyOf } from "./layers.js";
import { needsOf, type PolicyNeeds, unmetUses } from "./placeholders.js";
import { matchesWhere, rolloutKeyOf, rolloutPlace, withoutId } from "./rules.js";
import { describeExcess, excessOf } from "./size.js";
import { ANDROID_ID_VARIABLE, pickValues, type Recipient, variableOf } from "./variables.js";

export interface Stack {
  /** Without values. */
  readonly ref: ProductSetRef;
  readonly policy: Policy;
  readonly assignments: readonly Assignment[];
}

/** The stacks of those devices of an open account that an assignment names by id. */
export interface Exceptions {
  readonly key: string;
  readonly devices: readonly DeviceException[];
  readonly stacks: readonly Stack[];
}

/** What one recipient gets. */
export interface Given {
  readonly ref: ProductSetRef;
  readonly stack: Stack;
  readonly exceptions?: Exceptions;
  /** The assignments that it matches, but whose `by` it has no value for. */
  readonly lacksBy: readonly Assignment[];
  /** The variables that its policy needs, and that it has no usable value for. */
  readonly unmet: PolicyNeeds["uses"];
}

/** An entry behind an app, with the layer through which the device has it. */
export interface AppOrigin {
  readonly entry: AppEntry;
  readonly layer: LayerName;
}

/** `entry` is that of its largest app. */
export class PolicyTooLarge extends EmmctlError {
  constructor(
    readonly fault: string,
    readonly entry: AppEntry | undefined,
  ) {
    super("too-large", `${capitalised(fault)}.`);
  }
}

/** It throws `PolicyTooLarge`, since nothing more can be done with such a policy, not even its hash. */
export class Stacks {
  readonly #stacks = new Map<string, Stack>();
  readonly #exceptions = new Map<string, Exceptions>();

  constructor(
    /** Each product set, with its `extends` worked in. */
    readonly sets: ReadonlyMap<string, Layer>,
    private readonly assignments: readonly Assignment[],
    private readonly enterprise: Pick<EnterpriseSettings, "identifierSalt" | "ignoreApps">,
    /** Whether a closed account declares the device of this key, which then gets nothing from an open one. */
    private readonly isDeclared: (deviceKey: string) => boolean = () => false,
  ) {}

  /** A recipient without a device is an open account. */
  give(ownSets: readonly string[], recipient: Recipient): Given {
    const isOpen = recipient.device === undefined;
    const matching = this.assignments.filter((assignment) =>
      isOpen ? this.#mayMatchOpen(assignment, recipient) : matchesWhere(assignment.where, recipient),
    );
    const lacksBy = matching.filter((assignment) => rolloutKeyOf(assignment, recipient) === undefined);
    const reached = matching.filter((assignment) => this.#isInShare(assignment, recipient));
    const forAll = isOpen ? reached.filter((assignment) => idsOf(assignment) === undefined) : reached;
    const stack = this.stackOf(ownSets, forAll);
    const exceptions = forAll.length < reached.length ? this.#exceptionsOf(ownSets, reached) : undefined;
    const names = exceptions ? namesUsedBy([stack, ...exceptions.stacks]) : needsOf(stack.policy).names;
    const values = pickValues(names, (name) => variableOf(recipient, name));
    for (const { policy, ref } of values ? [stack, ...(exceptions?.stacks ?? [])] : []) {
      this.#requireRoom(policy, values, declaredLayersOf(ref), recipient.account.name);
    }
    // No spread: with keys added to one, V8 gives each of these objects a slow layout of its own.
    const { name, hash, layers } = stack.ref;
    const ref = values || exceptions ? { name, hash, layers, values, exceptions: exceptions?.key } : stack.ref;
    // An open account's devices get their ids once they are seen.
    const unmet = unmetUses(stack.policy, values).filter(({ variable }) => variable.var !== ANDROID_ID_VARIABLE);
    return { ref, stack, exceptions, lacksBy, unmet };
  }

  stackOf(ownSets: readonly string[], assignments: readonly Assignment[] = []): Stack {
    return cached(this.#stacks, keyOf(ownSets, assignments), () => {
      const layers = [
        ...ownSets.map((productSet): LayerName => ({ productSet })),
        ...assignments.map(({ name, productSet }) => ({ productSet, assignment: name })),
      ];
      const policy = policyOf(this.layersOf(layers), this.enterprise.ignoreApps);
      this.#requireRoom(policy, undefined, layers, layers.map(({ productSet }) => productSet).join(SET_SEPARATOR));
      const ref = { name: ownSets.join(SET_SEPARATOR), hash: hashPolicy(policy) };
      return { ref: layers.length > 1 ? { ...ref, layers } : ref, policy, assignments };
    });
  }

  layersOf(names: readonly LayerName[]): Layer[] {
    return names.flatMap(({ productSet }) => this.sets.get(productSet) ?? []);
  }

  /** By package, the entries that count in this stack, the lowest first. */
  originsIn(names: readonly LayerName[]): Map<string, AppOrigin[]> {
    const origins = [...combineLayers(this.layersOf(names)).apps].map(([name, entries]): [string, AppOrigin[]] => [
      name,
      entries.flatMap((entry) => {
        const layer = names.findLast(({ productSet }) => this.sets.get(productSet)?.apps.get(name)?.includes(entry));
        return layer ? { entry, layer } : [];
      }),
    ]);
    return new Map(origins);
  }

  #requireRoom(policy: Policy, values: Values | undefined, layers: readonly LayerName[], name: string): void {
    const excess = excessOf(policy, values);
    if (!excess) return;
    const { entry } = this.originsIn(layers).get(excess.app)?.at(-1) ?? {};
    throw new PolicyTooLarge(describeExcess(quote(name), excess.bytes, excess.app), entry);
  }

  #mayMatchOpen(assignment: Assignment, recipient: Recipient): boolean {
    return matchesWhere(withoutId(assignment.where), recipient) && !idsOf(assignment)?.every(this.isDeclared);
  }

  #isInShare(assignment: Assignment, recipient: Recipient): boolean {
    const { percent, productSet } = assignment;
    const key = rolloutKeyOf(assignment, recipient);
    if (key === undefined) return false;
    return percent === 100 || rolloutPlace(this.enterprise.identifierSalt, productSet, key) < percent;
  }

  #exceptionsOf(ownSets: readonly string[], reached: readonly Assignment[]): Exceptions {
    return cached(this.#exceptions, keyOf(ownSets, reached), () => {
      const named = new Set(reached.flatMap((assignment) => idsOf(assignment) ?? []));
      const ids = [...named].filter((id) => !this.isDeclared(id)).sort();
      const byId = ids.map((androidId) => {
        const own = reached.filter((assignment) => idsOf(assignment)?.includes(androidId) ?? true);
        return { androidId, stack: this.stackOf(ownSets, own) };
      });
      const devices = byId.map(({ androidId, stack }) => ({ androidId, productSet: stack.ref }));
      const stacks = [...new Set(byId.map(({ stack }) => stack))];
      return { key: sha256(JSON.stringify(devices)).slice(0, 32), devices, stacks };
    });
  }
}

/** No name holds a control character. */
function keyOf(ownSets: readonly string[], assignments: readonly Assignment[]): string {
  const sets = ownSets.join("\n");
  return assignments.length === 0 ? sets : `${sets}\t${assignments.map(({ name }) => name).join("\n")}`;
}

function idsOf({ where }: Assignment): readonly string[] | undefined {
  return where.find(({ variable }) => variable === ANDROID_ID_VARIABLE)?.values;
}

function namesUsedBy(stacks: readonly Stack[]): string[] {
  return [...new Set(stacks.flatMap(({ policy }) => needsOf(policy).names))].sort();
}
