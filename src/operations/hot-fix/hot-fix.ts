// `drift --as-yaml`. An *edit* is where a device's live policy differs from its applied one. A *hot fix* is a layer that
// puts the edit on top of what the manifest declares today, so the manifest's other settings still reach the device.
//
//     edited-devices.ts ──► keep-edit.ts: a layer for each ──► to-yaml.ts: the file
//                                                          └─► warnings.ts: what an apply would still write

import type { LoadedManifest } from "../../manifest/load.js";
import type { SecretKey } from "../../model/applied.js";
import type { Notice, Report } from "../../model/report.js";
import { livePoliciesOf } from "../../model/sides.js";
import { PolicyDiffer } from "../../policy/diff.js";
import { KnownSecrets } from "../../policy/known-secrets.js";
import { isEmptyLayer } from "../../policy/layer-between.js";
import { secretKeysOf } from "../../policy/places.js";
import { valuesEverSent } from "../../policy/secret-finder.js";
import { Secrets } from "../../policy/secrets.js";
import { checkDrift, type DriftCheck, type DriftOptions } from "../drift.js";
import { declaredPoliciesOf } from "../import/declared-sets.js";
import type { Session } from "../session/session.js";
import { findEditedDevices } from "./edited-devices.js";
import { keepEdit } from "./keep-edit.js";
import { assign } from "./rules.js";
import { toYaml } from "./to-yaml.js";
import { warnOfOtherDrift, warnOfRestored, warnOfUnreached, warnOfWrites } from "./warnings.js";

export interface HotFix {
  readonly format: 1;
  /** A file for the top of the manifest's folder. It loads even if it declares nothing. */
  readonly yaml: string;
  /** The devices that it gives a product set. */
  readonly devices: readonly { readonly account: string; readonly androidId: string; readonly productSet: string }[];
  /** What it leaves out, and what else an apply would write to the edited devices. */
  readonly warnings: readonly Notice[];
  /** What `drift` reports without `reveal`. */
  readonly drift: Report;
}

export async function driftAsYaml(session: Session, manifest: LoadedManifest, options: DriftOptions): Promise<HotFix> {
  const check = await checkDrift(session, manifest.declaredState, { ...options, reveal: false });
  const secrets = new Secrets(check.appliedState.enterprise.digestKey, session.settings.env);
  const storedSecretKeys = await (await session.store("read")).secretKeys();
  return describeHotFix(manifest, { ...check, storedSecretKeys }, secrets, options.reveal === true);
}

export function describeHotFix(
  manifest: LoadedManifest,
  check: DriftCheck & { readonly storedSecretKeys: readonly SecretKey[] },
  secrets: Secrets,
  reveal: boolean,
): HotFix {
  const { appliedState, report } = check;
  const known = new KnownSecrets([...secretKeysOf(declaredPoliciesOf(manifest)), ...check.storedSecretKeys], secrets, {
    sent: () => valuesEverSent(appliedState),
    live: () => livePoliciesOf(check.targeted),
  });
  const differ = new PolicyDiffer(secrets, { known, reveal: false });
  const { edited, unreached } = findEditedDevices(manifest.declaredState, check, secrets, differ);
  const kept = edited.map((device) => keepEdit(device, { differ, secrets, known, reveal }));
  const declared = kept.filter(({ layer }) => !isEmptyLayer(layer));
  const sets = assign(declared, manifest.declaredState, appliedState);
  return {
    format: 1,
    yaml: toYaml(sets, kept),
    devices: sets.flatMap(({ name: productSet, rules }) =>
      rules.flatMap(({ devices }) => devices.map(({ account, androidId }) => ({ account, androidId, productSet }))),
    ),
    warnings: [
      ...warnOfWrites(kept),
      ...warnOfUnreached(unreached),
      ...warnOfOtherDrift(report.changes),
      ...warnOfRestored(declared),
    ],
    drift: report,
  };
}
