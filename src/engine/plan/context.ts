import type { AccountRow, AppliedState, DeviceRow, Revocation } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { Policy } from "../../model/policy.js";
import type { Notice, Waiting } from "../../model/report.js";
import type { AccountSides } from "../../model/sides.js";
import { policyByHash } from "../../policy/assignment.js";
import { PolicyDiffer } from "../../policy/diff.js";
import { hashPolicy } from "../../policy/hash.js";
import { lockOutPolicy } from "../../policy/layers.js";
import type { Secrets } from "../../policy/secrets.js";
import { cached, groupBy, once } from "../../util/collections.js";
import { DeviceOwners } from "./device-owners.js";
import { ProductsToCheck } from "./products.js";

export interface PlanInput {
  readonly declaredState: DeclaredState;
  readonly appliedState: AppliedState;
  /** The accounts to plan, with what was read of each. */
  readonly accountSides: readonly AccountSides[];
  /** Those that `--target` left out. They still hold their names and devices. */
  readonly untargeted: readonly AccountSides[];
  readonly secrets: Secrets;
  readonly reveal?: boolean;
}

/** What the parts of the planner look up, and what they find beside the changes. */
export class PlanContext {
  readonly waiting: Waiting[] = [];
  readonly blockers: Notice[] = [];
  readonly warnings: Notice[] = [];
  /** Mistakes in the manifest that only the store or Google could show. */
  readonly errors: Notice[] = [];
  /** Names of declared accounts that Google no longer has. */
  readonly gone: string[] = [];
  /** Keys of rows that a creation takes up, which therefore are not leaving. */
  readonly reused = new Map<string, string>();
  readonly products = new ProductsToCheck();
  readonly differ: PolicyDiffer;
  readonly owners: DeviceOwners;
  readonly lockOut: { readonly policy: Policy; readonly hash: string };
  readonly undeclaredNames: () => string[];
  readonly declaredState: DeclaredState;
  readonly appliedState: AppliedState;
  readonly secrets: Secrets;
  readonly #indexes = new Map<string, Map<string | null, AccountRow>>();
  readonly #addresses = once(() => new Set(this.declaredState.accounts.map((account) => account.email)));
  readonly #revocations: Map<string, Revocation[]>;

  constructor(input: PlanInput) {
    ({ declaredState: this.declaredState, appliedState: this.appliedState, secrets: this.secrets } = input);
    this.differ = new PolicyDiffer((text) => input.secrets.digest(text), input.reveal ?? false);
    this.owners = new DeviceOwners([...input.accountSides, ...input.untargeted], input.appliedState);
    this.undeclaredNames = once(() =>
      input.accountSides.flatMap(({ declared, applied }) => (!declared && applied?.name) || []),
    );
    const policy = lockOutPolicy(input.declaredState.enterprise.ignoreApps);
    this.lockOut = { policy, hash: hashPolicy(policy) };
    this.#revocations = groupBy(input.appliedState.revocations, (revocation) => revocation.accountKey);
  }

  rowWith(field: "identifier" | "userId" | "directoryId", value: string): AccountRow | undefined {
    return cached(this.#indexes, field, () => new Map(this.appliedState.accounts.map((row) => [row[field], row]))).get(
      value,
    );
  }

  activeRowWith(field: "name" | "lineage", value: string): AccountRow | undefined {
    const active = (): AccountRow[] => this.appliedState.accounts.filter((row) => row.status === "active");
    return cached(this.#indexes, field, () => new Map(active().map((row) => [row[field], row]))).get(value);
  }

  isDeclaredAddress(email: string | null): boolean {
    return email !== null && this.#addresses().has(email);
  }

  devicesOf(row: AccountRow | undefined): readonly DeviceRow[] {
    return (row && this.appliedState.devices.get(row.key)) ?? [];
  }

  revocationsOf(key: string): readonly Revocation[] {
    return this.#revocations.get(key) ?? [];
  }

  wantedPolicy(hash: string): Policy {
    return hash === this.lockOut.hash ? this.lockOut.policy : policyByHash(this.declaredState.policies, hash);
  }

  /** None of the account's declared devices is there yet. */
  awaitDevices(account: DeclaredAccount): void {
    for (const { androidId } of account.devices ?? []) this.waiting.push({ account: account.name, androidId });
  }

  block(code: string, message: string): undefined {
    this.blockers.push({ code, message });
  }

  warn(code: string, message: string): undefined {
    this.warnings.push({ code, message });
  }

  reject(code: string, message: string): undefined {
    this.errors.push({ code, message });
  }
}
