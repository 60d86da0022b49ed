import { selectTargets } from "../../engine/plan/scope.js";
import { withAppliedNames } from "../../identity/former-names.js";
import { isActive } from "../../identity/lifecycle.js";
import { pairAccounts } from "../../identity/pairing.js";
import { findDevice } from "../../model/android-id.js";
import type { AppliedState } from "../../model/applied.js";
import type { RunOptions } from "../../model/events.js";
import type { WhereFilter } from "../../model/explanation.js";
import type { Status } from "../../model/status.js";
import { AppTexts } from "../../policy/app-texts.js";
import { recipientOf } from "../../policy/grants.js";
import { PLAY_STORE } from "../../policy/health.js";
import { matchesWhere, type Where, withoutId } from "../../policy/rules.js";
import { valuesEverSent } from "../../policy/secret-finder.js";
import { Secrets } from "../../policy/secrets.js";
import type { Recipient } from "../../policy/variables.js";
import { readWhere, requireApp } from "../filters.js";
import { allSecretKeys, requireApplied } from "../session/applied.js";
import { type Basis, requireAppliedVariables } from "../session/last-applied.js";
import type { Session } from "../session/session.js";
import { type ChosenAccount, type ReadDevice, readFleet } from "./read.js";
import { packagesOf, summarise } from "./summarise.js";

export interface StatusOptions extends RunOptions {
  /** Only this app's states, on the devices that have it. A device's `health` is then that of this app. */
  readonly app?: string;
  /** Only the devices whose variables in the manifest match. */
  readonly where?: WhereFilter;
  /** Only the accounts whose names match one of these. `*` and `?` are wild. */
  readonly targets?: readonly string[];
  /** Adds each state's `data`. Secrets stay masked. */
  readonly reveal?: boolean;
}

export async function status(session: Session, manifest: Basis, options: StatusOptions): Promise<Status> {
  const { declaredState } = manifest;
  const { app, targets = [], reveal } = options;
  requireAppliedVariables(manifest, Object.keys(options.where ?? {}));
  const where = readWhere(options.where, manifest);
  session.requireCredentials();
  const appliedState = await requireApplied(session, declaredState.enterprise.id, options);
  const accounts = chooseAccounts(manifest, appliedState, targets, where);
  const google = await session.google({ ...options, directoryScope: "read" });
  const devices = await readFleet(google, accounts, appliedState, options);

  const store = await session.store("read");
  const ignored = declaredState.enterprise.ignoreApps;
  // Only now, since a device may report on an app that no product set names.
  if (app !== undefined) {
    const policies = [...declaredState.policies.values(), ...appliedState.policies.values()];
    const named = policies.flatMap(({ apps, removed }) => [...apps.map((each) => each.package), ...removed]);
    const known = new Set([PLAY_STORE, ...ignored, ...named, ...devices.flatMap(packagesOf)]);
    if (!known.has(app) && !(await store.hasPolicyGiving(app))) requireApp(app, known, "no policy and no report names");
  }
  const secretKeys = await allSecretKeys(store, declaredState.policies.values());
  const summary = summarise(devices, {
    texts: new AppTexts(
      new Secrets(appliedState.enterprise.digestKey, session.settings.env),
      secretKeys,
      valuesEverSent(appliedState),
    ),
    assignments: [...declaredState.assignments, ...(appliedState.enterprise.assignments ?? [])],
    ignored,
    appliedAppsOf: ({ row }: ReadDevice) =>
      appliedState.policies.get(row?.policyHash ?? "")?.apps.map((each) => each.package) ?? [],
    app,
    reveal,
  });
  const filter = { app, where: where.length > 0 ? options.where : undefined, ...(targets.length > 0 && { targets }) };
  return {
    format: 1,
    enterprise: declaredState.enterprise.id,
    checkedAt: new Date().toISOString(),
    ...(Object.values(filter).some(Boolean) && { filter }),
    ...summary,
  };
}

/** The accounts that exist and may have a device that matches. Their variables are those of today's manifest. */
function chooseAccounts(
  manifest: Basis,
  appliedState: AppliedState,
  targets: readonly string[],
  where: Where,
): ChosenAccount[] {
  const { declaredState } = manifest;
  const pairs = pairAccounts(withAppliedNames(declaredState, appliedState.accounts), appliedState);
  // `withAppliedNames` may copy an account, and `vars` knows only the original.
  const originals = new Map(declaredState.accounts.map((account) => [account.name, account]));
  const ofAccounts = withoutId(where);
  return selectTargets(pairs, targets).targeted.flatMap((sides) => {
    const account = sides.applied;
    if (!account?.userId || !isActive(account)) return [];
    const declared = sides.declared && originals.get(sides.declared.name);
    const ofAccount: Recipient = declared
      ? recipientOf(manifest, declared)
      : { account: { name: account.name, email: account.email ?? undefined } };
    const ofDevice = (androidId: string): Recipient => {
      const device = findDevice(declared?.devices, androidId);
      return declared && device ? recipientOf(manifest, declared, device) : { ...ofAccount, device: { androidId } };
    };
    const candidates = [ofAccount, ...(declared?.devices ?? []).map(({ androidId }) => ofDevice(androidId))];
    if (!candidates.some((recipient) => matchesWhere(ofAccounts, recipient))) return [];
    return { account, wantsDevice: (androidId: string) => matchesWhere(where, ofDevice(androidId)) };
  });
}
