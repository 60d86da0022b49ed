// Finds the devices whose policy was edited at Google, each with what the manifest gives it today.

import { withAppliedNames } from "../../identity/former-names.js";
import { pairAccounts } from "../../identity/pairing.js";
import { revocationsOf } from "../../identity/revocations.js";
import { deviceKey, findDevice } from "../../model/android-id.js";
import type { AccountRow, AppliedState, DeviceRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import { appliedLayersOf, declaredLayersOf } from "../../model/layers.js";
import type { ConfigScalar, FileText, Policy } from "../../model/policy.js";
import { deliveryOf, goalFor } from "../../policy/assignment.js";
import { isPlaceholder, mapConfig, referencesOf } from "../../policy/config.js";
import { liveSide, type PolicyDiffer, type PolicySide } from "../../policy/diff.js";
import { DEVICE_FIELDS } from "../../policy/fields.js";
import { policyByHash } from "../../policy/hash.js";
import type { Secrets } from "../../policy/secrets.js";
import { cached } from "../../util/collections.js";
import { compareText } from "../../util/text.js";
import type { DriftCheck } from "../drift.js";
import { isHotFixName } from "./names.js";
import type { Path } from "./paths.js";

export interface EditedDevice {
  /** Its account's name in the manifest. */
  readonly account: string;
  readonly androidId: string;
  /** Absent under an open account. */
  readonly name?: string;
  readonly declared: PolicySide;
  readonly applied: PolicySide;
  readonly live: Policy;
  readonly edited: readonly Path[];
  /** The hot fixes that it was given, and that the manifest no longer has. What they stated counts as edited. */
  readonly lostHotFixes: readonly string[];
  readonly isGated: boolean;
  /** The packages that it has been asked to uninstall. */
  readonly uninstalled: readonly string[];
}

/** An edited device that no assignment can reach, or one with a lost hot fix that was not read. */
export interface UnreachedDevice {
  readonly account: string;
  readonly androidId: string;
  readonly name?: string;
  readonly why: "lockedOut" | "undeclared" | "unmanaged" | "unread";
}

export function findEditedDevices(
  manifest: DeclaredState,
  { appliedState, targeted, untargeted }: DriftCheck,
  secrets: Secrets,
  differ: PolicyDiffer,
): { edited: EditedDevice[]; unreached: UnreachedDevice[] } {
  const finder = new Finder(manifest, appliedState, secrets, differ);
  const found = [...targeted, ...untargeted]
    .flatMap(({ applied: account, live }) =>
      account
        ? (appliedState.devices.get(account.key) ?? []).flatMap((row) => {
            if (!live) return finder.unread(account, row) ?? [];
            const policy = findDevice(live.devices, row.androidId)?.policy?.policy;
            return (policy && finder.examine(account, row, policy)) ?? [];
          })
        : [],
    )
    .sort((a, b) => compareText(a.account, b.account) || compareText(a.androidId, b.androidId));
  return {
    edited: found.filter((device) => "edited" in device),
    unreached: found.filter((device) => "why" in device),
  };
}

class Finder {
  /** By account key. */
  readonly #declarations = new Map<string, DeclaredAccount>();
  readonly #declaredDevices: ReadonlySet<string>;
  readonly #assignments: ReadonlySet<string | undefined>;
  readonly #gated: ReadonlySet<string | undefined>;
  readonly #withFiles = new Map<string, Policy>();

  constructor(
    private readonly manifest: DeclaredState,
    private readonly appliedState: AppliedState,
    private readonly secrets: Secrets,
    private readonly differ: PolicyDiffer,
  ) {
    const paired = pairAccounts(withAppliedNames(manifest, appliedState.accounts), appliedState);
    for (const { declared, applied, holder } of paired) {
      const isKept = declared && applied && holder?.id === applied.lineage && declared.type === applied.type;
      if (isKept) this.#declarations.set(applied.key, declared);
    }
    const devices = manifest.accounts.flatMap((account) => account.devices ?? []);
    this.#declaredDevices = new Set(devices.map(({ androidId }) => deviceKey(androidId)));
    this.#assignments = new Set(manifest.assignments.map(({ name }) => name));
    this.#gated = new Set(manifest.assignments.filter(({ gate }) => gate).map(({ name }) => name));
  }

  unread(account: AccountRow, row: DeviceRow): UnreachedDevice | undefined {
    return this.#lostHotFixes(row).length > 0 ? unreached(account, row, "unread") : undefined;
  }

  /** Undefined for a device that has no edit, or whose policy is not ours. */
  examine(account: AccountRow, row: DeviceRow, live: Policy): EditedDevice | UnreachedDevice | undefined {
    if (row.policyHash === null) return undefined;
    const { androidId, digests, policyValues, uninstalled } = row;
    const applied = { policy: policyByHash(this.appliedState.policies, row.policyHash), digests, values: policyValues };
    const drifted = this.differ.diff(liveSide(live), applied, applied).map(({ path }) => path);
    const lostHotFixes = this.#lostHotFixes(row);
    if (drifted.length === 0 && lostHotFixes.length === 0) return undefined;
    if (row.lockedOut || revocationsOf(this.appliedState).isLost(androidId))
      return unreached(account, row, "lockedOut");

    const declaration = this.#declarations.get(account.key);
    const device = findDevice(declaration?.devices, androidId);
    const isOthers = !device && this.#declaredDevices.has(deviceKey(androidId));
    const goal = declaration && !isOthers ? goalFor(declaration, androidId) : undefined;
    if (!declaration || goal?.kind !== "assign") {
      return unreached(account, row, goal?.kind === "leaveAlone" ? "unmanaged" : "undeclared");
    }
    const { ref, policy, values } = deliveryOf(this.manifest, goal.productSet, {
      account: declaration.name,
      androidId,
    });
    const withFiles = cached(this.#withFiles, `${ref.hash} ${row.policyHash}`, () => fillFiles(policy, applied.policy));
    // A secret that the environment lacks is taken to be as last applied.
    const declaredDigests = [...new Map([...digests, ...this.secrets.digestsFor(policy)])];
    return {
      account: declaration.name,
      androidId: device?.androidId ?? androidId,
      name: device?.name,
      declared: { policy: withFiles, digests: declaredDigests, values },
      applied,
      live,
      edited: [...drifted, ...lostHotFixes.flatMap((name) => this.#pathsOf(name))],
      lostHotFixes,
      isGated: declaredLayersOf(ref).some(({ assignment }) => this.#gated.has(assignment)),
      uninstalled,
    };
  }

  /** The shell empties `hotfix.yaml` before emmctl starts, so the new file has to declare again what that one did. */
  #lostHotFixes(row: DeviceRow): string[] {
    const names = appliedLayersOf(row).flatMap(({ assignment }) => assignment ?? []);
    return names.filter((name) => isHotFixName(name) && !this.#assignments.has(name));
  }

  /** What an applied assignment may have stated. An apply with `--target` does not record its apps. */
  #pathsOf(assignment: string): Path[] {
    const apps = this.appliedState.enterprise?.assignments?.find(({ name }) => name === assignment)?.apps;
    return [...Object.keys(DEVICE_FIELDS).map((name) => [name]), ...(apps?.map((app) => ["apps", app]) ?? [["apps"]])];
  }
}

function unreached(account: AccountRow, row: DeviceRow, why: UnreachedDevice["why"]): UnreachedDevice {
  return { account: account.name, androidId: row.androidId, name: row.name ?? undefined, why };
}

/** A drift check opens no `$file`, so each that was not read is taken to be as last applied. */
function fillFiles(declared: Policy, applied: Policy): Policy {
  const stored = applied.apps.flatMap(({ config }) => referencesOf(config)).filter(isFile);
  const fill = <Value extends ConfigScalar>(value: Value): Value | FileText =>
    isFile(value) && value.text === "" ? (stored.find(({ file }) => file === value.file) ?? value) : value;
  return { ...declared, apps: declared.apps.map((app) => ({ ...app, config: mapConfig(app.config, fill, fill) })) };
}

export function isFile(value: ConfigScalar): value is FileText {
  return isPlaceholder(value) && "file" in value;
}
