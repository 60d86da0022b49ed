import { type Holders, holdersOf } from "../../identity/holders.js";
import { isActive } from "../../identity/lifecycle.js";
import { type Revocations, revocationsOf } from "../../identity/revocations.js";
import type { AccountRow, AppliedState, DeviceRow, SecretKey } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { Scope } from "../../model/sides.js";
import { type AccountSides, livePoliciesOf, nameOf } from "../../model/sides.js";
import { PolicyDiffer } from "../../policy/diff.js";
import { KnownSecrets } from "../../policy/known-secrets.js";
import type { LockOut } from "../../policy/layers.js";
import { lockOutOf } from "../../policy/layers.js";
import { valuesEverSent } from "../../policy/secret-finder.js";
import type { Secrets } from "../../policy/secrets.js";
import { once } from "../../util/collections.js";
import { DeviceOwners } from "./device-owners.js";
import { LayersBehind } from "./layers-behind.js";

export interface PlanInput extends Scope {
  readonly declaredState: DeclaredState;
  readonly appliedState: AppliedState;
  readonly secrets: Secrets;
  readonly reveal?: Reveal;
}

/** Live values are shown too, but not at these keys, and not if they hold a secret that `secrets` or the store knows. */
export interface Reveal {
  readonly except: readonly SecretKey[];
  readonly secrets?: Secrets;
}

/** What the parts of the planner look up. It is only ever read: each index is built on first use, and then stays. */
export class PlanContext {
  readonly declaredState: DeclaredState;
  readonly appliedState: AppliedState;
  readonly secrets: Secrets;
  readonly differ: PolicyDiffer;
  readonly layers: LayersBehind;
  readonly owners: DeviceOwners;
  readonly lockOut: LockOut;
  readonly holders: Holders;
  readonly revocations: Revocations;
  /** The names of the targeted rows that nothing declares. */
  readonly undeclaredNames: () => string[];
  readonly #addresses = once(() => new Set(this.declaredState.accounts.map((account) => account.email)));
  readonly #targeted: () => Set<AccountSides>;
  readonly #activeByHolder: () => Map<string, AccountSides>;

  constructor({ declaredState, appliedState, targeted, untargeted, secrets, reveal }: PlanInput) {
    const all = [...targeted, ...untargeted];
    this.declaredState = declaredState;
    this.appliedState = appliedState;
    this.secrets = secrets;
    const known = new KnownSecrets(reveal?.except ?? [], reveal?.secrets ?? secrets, {
      sent: () => valuesEverSent(appliedState),
      live: () => livePoliciesOf(targeted),
    });
    this.differ = new PolicyDiffer(secrets, { known, reveal: reveal !== undefined });
    this.layers = new LayersBehind(declaredState.statedBy);
    this.owners = new DeviceOwners(all, appliedState);
    this.lockOut = lockOutOf(declaredState.enterprise);
    this.holders = holdersOf(appliedState);
    this.revocations = revocationsOf(appliedState);
    this.undeclaredNames = once(() => targeted.filter(({ declared }) => !declared).map(nameOf));
    this.#targeted = once(() => new Set(targeted));
    this.#activeByHolder = once(() => activeByHolder(all));
  }

  /** Whether emmctl may create and change this account's user in the Google directory. */
  managesUserOf(account: DeclaredAccount): boolean {
    return account.profile !== undefined && this.declaredState.directory?.mode === "manage";
  }

  get endsGoogleUsers(): boolean {
    const { directory } = this.declaredState;
    return directory?.mode === "manage" && directory.onRemove !== "keep";
  }

  /** The sides of a holder's active account. */
  sidesOf(holderId: string): AccountSides | undefined {
    return this.#activeByHolder().get(holderId);
  }

  isTargeted(sides: AccountSides | undefined): boolean {
    return sides !== undefined && this.#targeted().has(sides);
  }

  isDeclaredAddress(email: string | null): boolean {
    return email !== null && this.#addresses().has(email);
  }

  devicesOf(row: AccountRow | undefined): readonly DeviceRow[] {
    return (row && this.appliedState.devices.get(row.key)) ?? [];
  }
}

function activeByHolder(accounts: readonly AccountSides[]): Map<string, AccountSides> {
  const byHolder = new Map<string, AccountSides>();
  for (const sides of accounts) {
    if (sides.applied && isActive(sides.applied)) byHolder.set(sides.applied.lineage, sides);
  }
  return byHolder;
}
