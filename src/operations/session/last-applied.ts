// In an emergency the manifest may not load. The declarations that were last applied then take its place.

import { asLastApplied } from "../../engine/plan/last-applied.js";
import type { SalvagedEnterprise } from "../../manifest/salvage.js";
import type { AccountRow, AppliedState } from "../../model/applied.js";
import { DEFAULT_GUARDS, type DeclaredState } from "../../model/declared.js";
import { declarationsOf } from "../../policy/assignment.js";
import type { Resolved } from "../../policy/grants.js";
import { BUILT_IN_VARIABLES, valueIn } from "../../policy/variables.js";
import { EmmctlError } from "../../util/errors.js";
import { normalName, quote, sortedBy } from "../../util/text.js";
import type { Session } from "./session.js";

/** What a command goes by: the manifest, or else what was last applied, which has no `stacks`. */
export type Basis = Pick<Resolved, "declaredState" | "vars"> & Partial<Pick<Resolved, "stacks">>;

export interface Unloadable {
  readonly enterprise: SalvagedEnterprise;
  readonly fault: EmmctlError;
}

export async function readLastApplied(session: Session, { enterprise, fault }: Unloadable): Promise<Basis> {
  const appliedState = await (await session.store("read")).load();
  // The mistake may be in the very id, and an empty answer would pass for good news.
  if (!appliedState.enterprise) throw fault;
  // `enroll` may have made a declared account before any apply saw it. Only a manifest gives one a list of devices.
  const wasDeclared = (row: AccountRow | undefined): boolean =>
    row?.seenDeclared === true || row?.declaration?.devices !== undefined;
  const known: DeclaredState = {
    enterprise: { ...enterprise, ignoreApps: lastIgnoredApps(appliedState) },
    guards: DEFAULT_GUARDS,
    productSets: new Map(),
    policies: new Map(),
    assignments: appliedState.enterprise.assignments ?? [],
    exceptions: new Map(),
    statedBy: new Map(),
    accounts: appliedState.accounts.filter(wasDeclared).flatMap(({ declaration }) => declaration ?? []),
  };
  const last = asLastApplied(known, appliedState);
  const accounts = last.accounts.flatMap(({ declared, applied }) => (declared && wasDeclared(applied) ? declared : []));
  const recipients = accounts.flatMap((account) => [account, ...(account.devices ?? [])]);
  return {
    declaredState: { ...last.declaredState, accounts },
    vars: new Map(recipients.map((recipient) => [recipient, recipient.productSet?.values ?? {}])),
  };
}

/** Each policy has the list as it then was, so that of the device which changed last is the latest. */
function lastIgnoredApps({ devices, policies }: AppliedState): readonly string[] {
  const rows = [...devices.values()].flat().filter(({ policyHash }) => policyHash !== null);
  const latest = sortedBy(rows, ({ policyChangedAt }) => policyChangedAt ?? "").at(-1);
  const [any] = policies.values();
  return (policies.get(latest?.policyHash ?? "") ?? any)?.ignored ?? [];
}

/** The store has a variable only where a policy uses it. To filter by another would leave devices out in silence. */
export function requireAppliedVariables({ stacks, declaredState }: Basis, variables: readonly string[]): void {
  if (stacks) return;
  const declarations = declaredState.accounts.flatMap(declarationsOf);
  const isStored = (name: string): boolean =>
    BUILT_IN_VARIABLES.includes(name) ||
    declarations.every(({ productSet }) => valueIn(productSet?.values, name) !== undefined);
  const unstored = variables.find((name) => !isStored(normalName(name)));
  if (unstored === undefined) return;
  throw new EmmctlError(
    "unknown-variable",
    `--where: only the manifest has ${quote(unstored)} for every device. Correct the manifest, or choose with --target.`,
  );
}
