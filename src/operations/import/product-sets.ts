import { spellAndroidId } from "../../model/android-id.js";
import type { DeclaredState } from "../../model/declared.js";
import { cached } from "../../util/collections.js";
import { TextMap } from "../../util/text-map.js";
import type { Columns, Member } from "./columns.js";
import type { DeclaredSets, ImportedDevice } from "./declared-sets.js";
import { PolicyDescriber } from "./describe-policy.js";
import type { HiddenTexts } from "./hidden-texts.js";
import { firstFreeName } from "./names.js";
import { type FleetValues, replaceSlots, Slot, slotsIn } from "./slots.js";

/** A device with the product set that it gets. */
export interface SetMember extends Member {
  readonly productSet: string;
}

interface AddedSet {
  readonly name: string;
  /** In the manifest's own form, with the slots of its first member. */
  readonly description: Map<string, unknown>;
  readonly members: SetMember[];
}

/** Turns live policies into product sets, one for each distinct policy that the manifest does not have yet. */
export class ImportedSets {
  readonly #byContent = new TextMap<AddedSet>();
  readonly #names: Set<string>;

  constructor(
    private readonly declaredState: DeclaredState,
    private readonly declared: DeclaredSets,
    private readonly hidden: HiddenTexts,
    private readonly fleet: FleetValues | undefined,
  ) {
    // A roster's cell names a set in any letter case.
    this.#names = new Set([...declaredState.productSets.keys()].map((name) => name.toLowerCase()));
  }

  get members(): SetMember[][] {
    return [...this.#byContent.values()].map(({ members }) => members);
  }

  /** Undefined for a policy that a manifest cannot express, which is then left unmanaged. */
  add(device: ImportedDevice): SetMember | undefined {
    const { recipient, live } = device;
    const account = recipient.account.name;
    const declaredName = this.declared.nameFor(device);
    if (declaredName !== undefined) return { account, productSet: declaredName, slots: [] };

    const androidId = recipient.device && spellAndroidId(recipient.device.androidId);
    const describer = new PolicyDescriber(this.hidden, this.fleet, androidId);
    const apps = live.apps.filter((app) => !this.declaredState.enterprise.ignoreApps.includes(app.package));
    const description = describer.describe({ ...live, apps });
    if (!description) return undefined;
    const set = cached(this.#byContent, contentOf(description), () => this.#newSet(description));
    const member = { account, productSet: set.name, slots: slotsIn(description) };
    set.members.push(member);
    return member;
  }

  /** The new sets in the manifest's own form, by name. */
  describe(columns: Columns): Map<string, unknown> {
    const sets = [...this.#byContent.values()].map(({ name, description, members: [first] }) => {
      const describeSlot = (slot: Slot): unknown => {
        const variable = first && columns.variableAt(slot, first);
        return variable === undefined ? slot.value : { $var: variable, as: slot.as };
      };
      return [name, replaceSlots(description, describeSlot)] as const;
    });
    return new Map(sets);
  }

  #newSet(description: Map<string, unknown>): AddedSet {
    const name = firstFreeName("imported-", this.#byContent.size + 1, (candidate) => this.#names.has(candidate));
    this.#names.add(name);
    return { name, description, members: [] };
  }
}

/** The same text for descriptions that are the same. */
export function contentOf(description: Map<string, unknown>): string {
  return JSON.stringify(description, (_key, value: unknown) => {
    if (value instanceof Slot) return { slot: typeof value.value };
    return value instanceof Map ? { map: [...value] } : value;
  });
}
