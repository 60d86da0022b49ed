import { findDevice } from "../../model/android-id.js";
import type { AccountRow, AppliedState, DeviceRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { Policy } from "../../model/policy.js";
import { type AccountSides, nameOf } from "../../model/sides.js";
import { PolicyDiffer } from "../../policy/diff.js";
import { policyByHash } from "../../policy/hash.js";
import type { LockOut } from "../../policy/layers.js";
import { lockOutOf } from "../../policy/layers.js";
import type { Secrets } from "../../policy/secrets.js";
import { cached, groupBy, once } from "../../util/collections.js";
import { DeviceOwners } from "./device-owners.js";

export interface PlanInput {
  readonly declaredState: DeclaredState;
  readonly appliedState: AppliedState;
  /** The accounts to plan, with what was read of each. */
  readonly targeted: readonly AccountSides[];
  /** Those that `--target` left out. They still hold their names and devices. */
  readonly untargeted: readonly AccountSides[];
  readonly secrets: Secrets;
  readonly reveal?: boolean;
}

/** What the parts of the planner look up. It is only ever read: each index is built on first use, and then stays. */
export class PlanContext {
  readonly declaredState: DeclaredState;
  readonly appliedState: AppliedState;
  readonly secrets: Secrets;
  readonly differ: PolicyDiffer;
  readonly owners: DeviceOwners;
  readonly lockOut: LockOut;
  /** The names of the targeted rows that nothing declares. */
  readonly undeclaredNames: () => string[];
  readonly #rowIndexes = new Map<string, Map<string | null, AccountRow>>();
  readonly #addresses = once(() => new Set(this.declaredState.accounts.map((account) => account.email)));
  readonly #revocations = once(() => groupBy(this.appliedState.revocations, (revocation) => revocation.accountKey));
  readonly #targetedByLineage: () => Map<string, AccountSides>;
  readonly #untargetedByLineage: () => Map<string, AccountSides>;

  constructor({ declaredState, appliedState, targeted, untargeted, secrets, reveal }: PlanInput) {
    this.declaredState = declaredState;
    this.appliedState = appliedState;
    this.secrets = secrets;
    this.differ = new PolicyDiffer(secrets, reveal);
    this.owners = new DeviceOwners([...targeted, ...untargeted], appliedState);
    this.lockOut = lockOutOf(declaredState.enterprise);
    this.undeclaredNames = once(() => targeted.filter(({ declared }) => !declared).map(nameOf));
    this.#targetedByLineage = once(() => activeByLineage(targeted));
    this.#untargetedByLineage = once(() => activeByLineage(untargeted));
  }

  /** Whether emmctl may create and change this account's user in the Google directory. */
  managesUserOf(account: DeclaredAccount): boolean {
    return account.profile !== undefined && this.declaredState.directory?.mode === "manage";
  }

  rowWith(field: "identifier" | "userId" | "directoryId", value: string | null): AccountRow | undefined {
    const index = cached(this.#rowIndexes, field, () => indexBy(this.appliedState.accounts, field));
    return value === null ? undefined : index.get(value);
  }

  activeRowWith(field: "name" | "lineage", value: string): AccountRow | undefined {
    const active = (): AccountRow[] => this.appliedState.accounts.filter((row) => row.status === "active");
    return cached(this.#rowIndexes, field, () => indexBy(active(), field)).get(value);
  }

  /** The active account of a lineage, if it is targeted. */
  targetedIn(lineage: string): AccountSides | undefined {
    return this.#targetedByLineage().get(lineage);
  }

  /** The active account that has taken the place of a retired or incoming row. */
  successorOf(row: AccountRow): AccountSides | undefined {
    if (row.status === "active") return undefined;
    return this.targetedIn(row.lineage) ?? this.#untargetedByLineage().get(row.lineage);
  }

  isDeclaredAddress(email: string | null): boolean {
    return email !== null && this.#addresses().has(email);
  }

  devicesOf(row: AccountRow | undefined): readonly DeviceRow[] {
    return (row && this.appliedState.devices.get(row.key)) ?? [];
  }

  isRevoked(accountKey: string, androidId: string): boolean {
    return findDevice(this.#revocations().get(accountKey), androidId) !== undefined;
  }

  declaredPolicy(hash: string): Policy {
    return hash === this.lockOut.hash ? this.lockOut.policy : policyByHash(this.declaredState.policies, hash);
  }
}

function indexBy<Field extends keyof AccountRow>(
  rows: readonly AccountRow[],
  field: Field,
): Map<AccountRow[Field], AccountRow> {
  return new Map(rows.map((row) => [row[field], row]));
}

function activeByLineage(accounts: readonly AccountSides[]): Map<string, AccountSides> {
  const byLineage = new Map<string, AccountSides>();
  for (const sides of accounts) {
    if (sides.applied?.status === "active") byLineage.set(sides.applied.lineage, sides);
  }
  return byLineage;
}
