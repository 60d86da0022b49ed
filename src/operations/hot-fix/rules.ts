// Gives the devices that have the same edit one product set, and an assignment that reaches only them.

import { deviceKey } from "../../model/android-id.js";
import type { AppliedState } from "../../model/applied.js";
import type { DeclaredState } from "../../model/declared.js";
import { isInt32 } from "../../policy/config.js";
import { groupBy } from "../../util/collections.js";
import { EmmctlError } from "../../util/errors.js";
import { quote } from "../../util/text.js";
import { groupByText } from "../../util/text-map.js";
import { contentOf } from "../import/product-sets.js";
import { describeLayer } from "./describe-layer.js";
import type { EditedDevice } from "./edited-devices.js";
import type { KeptEdit } from "./keep-edit.js";
import { HOT_FIX_PREFIX } from "./names.js";

/** It leaves room below for the assignments that are written later. */
const LOWEST_PRIORITY = 100;

export interface HotFixSet {
  readonly name: string;
  /** In the manifest's own form. */
  readonly description: ReadonlyMap<string, unknown>;
  readonly rules: readonly Rule[];
}

export interface Rule {
  readonly name: string;
  readonly priority: number;
  readonly devices: readonly EditedDevice[];
}

export function assign(edits: readonly KeptEdit[], manifest: DeclaredState, appliedState: AppliedState): HotFixSet[] {
  // A roster's cell names a set in any letter case.
  const names = [...manifest.productSets.keys(), ...manifest.assignments.map(({ name }) => name)];
  const taken = new Set(names.map((name) => name.toLowerCase()));
  let number = 0;
  const takeName = (): string => {
    number += 1;
    while (taken.has(HOT_FIX_PREFIX + number)) number += 1;
    return HOT_FIX_PREFIX + number;
  };
  const rowsById = groupBy([...appliedState.devices.values()].flat(), ({ androidId }) => deviceKey(androidId));
  // A rule pairs each of its accounts with each of its ids, so an id that two accounts have needs a rule of its own.
  const ruleKeyOf = ({ account, androidId, name }: EditedDevice): string | undefined =>
    name === undefined && (rowsById.get(deviceKey(androidId))?.length ?? 0) > 1 ? account : undefined;

  const described = edits.map(({ device, layer }) => ({
    device,
    description: describeLayer(layer, device.declared.policy),
  }));
  const sets: HotFixSet[] = [];
  for (const same of groupByText(described, ({ description }) => contentOf(description))) {
    const name = takeName();
    const rules: Rule[] = [];
    for (const devices of groupBy(
      same.map(({ device }) => device),
      ruleKeyOf,
    ).values()) {
      rules.push({ name: rules.length === 0 ? name : takeName(), priority: topPriority(manifest), devices });
    }
    sets.push({ name, description: same[0]?.description ?? new Map(), rules });
  }
  return sets;
}

function topPriority({ assignments }: DeclaredState): number {
  const top = assignments.at(-1);
  if (!top) return LOWEST_PRIORITY;
  if (isInt32(top.priority + 1)) return Math.max(LOWEST_PRIORITY, top.priority + 1);
  const message = `The assignment ${quote(top.name)} has the highest priority that there is, so no hot fix can lie on top of it. Lower it.`;
  throw new EmmctlError("usage", message);
}
