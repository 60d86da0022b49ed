import { cached, groupBy, once } from "../model/collections.js";
import { type DeclaredAccount, type Desired, policyByHash } from "../model/declared.js";
import type { Subject } from "../model/live.js";
import type { Notice, Waiting } from "../model/plan.js";
import { hashPolicy, lockOutPolicy, type Policy } from "../model/policy.js";
import type { Secrets } from "../model/secrets.js";
import type { Applied, Revocation, StoredAccount, StoredDevice } from "../model/stored.js";
import { DeviceOwners } from "./device-owners.js";
import { PolicyDiffer } from "./policy-diff.js";
import { ProductsToCheck } from "./products.js";

export interface PlanInput {
  readonly desired: Desired;
  readonly applied: Applied;
  /** The accounts to plan, with what was read of each. */
  readonly subjects: readonly Subject[];
  /** Those that `--target` left out. They still hold their names and devices. */
  readonly untargeted: readonly Subject[];
  readonly secrets: Secrets;
  readonly reveal?: boolean;
}

/** What the parts of the planner look up, and what they find beside the changes. */
export class Planning {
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
  readonly desired: Desired;
  readonly applied: Applied;
  readonly secrets: Secrets;
  readonly #indexes = new Map<string, Map<string | null, StoredAccount>>();
  readonly #addresses = once(() => new Set(this.desired.accounts.map((account) => account.email)));
  readonly #revocations: Map<string, Revocation[]>;

  constructor(input: PlanInput) {
    ({ desired: this.desired, applied: this.applied, secrets: this.secrets } = input);
    this.differ = new PolicyDiffer((text) => input.secrets.digest(text), input.reveal ?? false);
    this.owners = new DeviceOwners([...input.subjects, ...input.untargeted], input.applied);
    this.undeclaredNames = once(() =>
      input.subjects.flatMap(({ declared, stored }) => (!declared && stored?.name) || []),
    );
    const policy = lockOutPolicy(input.desired.enterprise.ignoreApps);
    this.lockOut = { policy, hash: hashPolicy(policy) };
    this.#revocations = groupBy(input.applied.revocations, (revocation) => revocation.accountKey);
  }

  rowWith(field: "identifier" | "userId" | "directoryId", value: string): StoredAccount | undefined {
    return cached(this.#indexes, field, () => new Map(this.applied.accounts.map((row) => [row[field], row]))).get(
      value,
    );
  }

  activeRowWith(field: "name" | "lineage", value: string): StoredAccount | undefined {
    const active = (): StoredAccount[] => this.applied.accounts.filter((row) => row.status === "active");
    return cached(this.#indexes, field, () => new Map(active().map((row) => [row[field], row]))).get(value);
  }

  isDeclaredAddress(email: string | null): boolean {
    return email !== null && this.#addresses().has(email);
  }

  devicesOf(row: StoredAccount | undefined): readonly StoredDevice[] {
    return (row && this.applied.devices.get(row.key)) ?? [];
  }

  revocationsOf(key: string): readonly Revocation[] {
    return this.#revocations.get(key) ?? [];
  }

  wantedPolicy(hash: string): Policy {
    return hash === this.lockOut.hash ? this.lockOut.policy : policyByHash(this.desired.policies, hash);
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
