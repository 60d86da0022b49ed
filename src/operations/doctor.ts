import { playCredentials } from "../google/http/credentials.js";
import type { EnterpriseInfo } from "../google/ports.js";
import { withAppliedNames } from "../identity/former-names.js";
import { declaredIdentifier } from "../identity/identifier.js";
import { isActive } from "../identity/lifecycle.js";
import { pairAccounts } from "../identity/pairing.js";
import { saltChangeLosesAccounts } from "../identity/salt.js";
import { isToBeReplaced } from "../identity/same-holder.js";
import { type LoadedManifest, readManifest } from "../manifest/load.js";
import { formatProblem } from "../manifest/problem.js";
import type { AccountRow, AppliedState } from "../model/applied.js";
import type { Check } from "../model/check.js";
import type { DeclaredAccount, DeclaredState } from "../model/declared.js";
import type { RunOptions } from "../model/events.js";
import { policiesUsedBy } from "../policy/assignment.js";
import { Secrets } from "../policy/secrets.js";
import type { Store } from "../store/store.js";
import { EmmctlError } from "../util/errors.js";
import { count, quote } from "../util/text.js";
import { Session } from "./session/session.js";
import { type OpenOptions, readSettings } from "./session/settings.js";

/** A text alone means that the check passed. */
type Verdict = string | Omit<Check, "name">;

class Checklist {
  readonly checks: Check[] = [];

  /** Returns what `read` found, if the check did not fail. */
  async check<Value>(
    name: string,
    read: () => Value | Promise<Value>,
    judge: (value: Value) => Verdict,
  ): Promise<Value | undefined> {
    try {
      const value = await read();
      const verdict = judge(value);
      this.checks.push({ name, ...(typeof verdict === "string" ? { status: "ok", message: verdict } : verdict) });
      return value;
    } catch (error) {
      if (!(error instanceof EmmctlError) || error.code === "interrupted") throw error;
      this.checks.push({ name, status: "failed", message: error.message });
      return undefined;
    }
  }

  skip(names: readonly string[], needed: string): void {
    for (const name of names) this.checks.push({ name, status: "skipped", message: `Needs the ${needed}.` });
  }
}

/** It writes nothing, and goes on past a failure as far as it can. */
export async function doctor(manifestPath: string, options: OpenOptions & RunOptions): Promise<Check[]> {
  const list = new Checklist();
  const { env = process.env, sandbox } = options;
  const manifest = await list.check("manifest", () => readManifest(manifestPath), judgeManifest);
  const source = await list.check(
    "credentials",
    () => (sandbox ? "the sandbox" : playCredentials(env).source),
    (from) => `Taken from ${from}.`,
  );
  if (!manifest) {
    list.skip(["enterprise", "store"], "manifest");
    return list.checks;
  }
  const { declaredState, folder } = manifest;
  await list.check(
    "secrets",
    () => new Secrets("", env),
    (secrets) => judgeSecrets(secrets, declaredState),
  );
  const session = new Session(readSettings(declaredState.enterprise.id, folder, options));
  try {
    if (source) await checkGoogle(list, session, declaredState, options);
    else list.skip(["enterprise"], "credentials");
    await checkStore(list, session, declaredState);
  } finally {
    await session.close();
  }
  return list.checks;
}

function judgeManifest({ declaredState, warnings }: LoadedManifest): Verdict {
  const summary = `${count(declaredState.accounts.length, "account")} and ${count(declaredState.productSets.size, "product set")}.`;
  return warnings.length === 0
    ? summary
    : { status: "warning", message: [summary, ...warnings.map(formatProblem)].join("\n") };
}

function judgeSecrets(secrets: Secrets, declaredState: DeclaredState): Verdict {
  secrets.requireAll(policiesUsedBy(declaredState.accounts, declaredState));
  return "Every $env variable that is needed is set.";
}

async function checkGoogle(
  list: Checklist,
  session: Session,
  declaredState: DeclaredState,
  options: RunOptions,
): Promise<void> {
  const connect = (directoryScope: "read" | "write") =>
    session.google({ ...options, directoryScope, isInteractive: true });
  await list.check(
    "enterprise",
    async () => (await connect("read")).play.getEnterprise(),
    (enterprise) => judgeEnterprise(enterprise, declaredState),
  );
  if (!declaredState.directory) return;
  // In manage mode a plan still uses the read-only scope, and each is delegated on its own.
  const scopes = declaredState.directory.mode === "manage" ? (["read", "write"] as const) : (["read"] as const);
  await list.check(
    "directory",
    async () => {
      for (const scope of scopes) {
        const google = await connect(scope);
        const directory = await google.directory();
        await directory.checkAccess();
      }
    },
    () => `It answers, with the read-only${scopes.length > 1 ? " and the read-write" : ""} scope.`,
  );
}

function judgeEnterprise({ id, name, type }: EnterpriseInfo, declaredState: DeclaredState): Verdict {
  const summary = `${id} answers: ${quote(name ?? "")}, of the type ${type ?? "unknown"}.`;
  const needsDomain = declaredState.accounts.some((account) => account.type === "google");
  if (!needsDomain || type !== "managedGooglePlayAccountsEnterprise") return summary;
  const message = `${summary} The manifest's google accounts need a managed Google domain: upgrade the enterprise, or use type: user.`;
  return { status: "failed", message };
}

async function checkStore(list: Checklist, session: Session, declaredState: DeclaredState): Promise<void> {
  const opened = await list.check(
    "store",
    async () => {
      const store = await session.store("read");
      const faults = await store.faults();
      if (faults.length > 0) {
        throw new EmmctlError("store", [`The store (${store.description}) is not fit for use.`, ...faults].join("\n"));
      }
      return { store, appliedState: await store.load() };
    },
    ({ store, appliedState }) => judgeStore(store, appliedState, declaredState),
  );
  if (!opened) {
    list.skip(["lock", "recovery"], "store");
    return;
  }
  if (opened.store.exists)
    await list.check(
      "lock",
      () => tryLockTwice(opened.store),
      (verdict) => verdict,
    );
  await list.check("recovery", () => missingPins(declaredState, opened.appliedState), judgeRecovery);
}

function judgeStore(store: Store, appliedState: AppliedState, declaredState: DeclaredState): Verdict {
  const { enterprise, accounts } = appliedState;
  if (!enterprise)
    return `The store (${store.description}) has not seen this enterprise yet; the first apply sets it up.`;
  const summary = `The store (${store.description}) holds ${count(accounts.filter(isActive).length, "account")}.`;
  if (!saltChangeLosesAccounts(appliedState, declaredState.enterprise)) return summary;
  return { status: "failed", message: `${summary} It was made with another identifierSalt: restore the old one.` };
}

async function tryLockTwice(store: Store): Promise<Verdict> {
  const first = await store.tryLock();
  if ("holder" in first) return `It is held by ${first.holder}.`;
  const second = await store.tryLock().finally(() => first.release());
  if ("holder" in second) return "It is free, and would keep a second apply out.";
  await second.release();
  return {
    status: "failed",
    message: "Two connections could hold it at once. Connect to Postgres directly, and not through this proxy.",
  };
}

/** For each account whose identifier the manifest alone would not give, the YAML that pins it. */
function missingPins(declaredState: DeclaredState, appliedState: AppliedState): string[] {
  const pairs = pairAccounts(withAppliedNames(declaredState, appliedState.accounts), appliedState);
  return pairs.flatMap((sides) => {
    const { declared, applied } = sides;
    if (!applied || isToBeReplaced(sides) || sides.doubt || !needsPin(declaredState, declared, applied)) return [];
    const remedy =
      applied.identifier === null
        ? `# it has no identifier; keep its userId, ${applied.userId}`
        : `identifier: ${quote(applied.identifier)}`;
    return `  ${quote(declared?.name ?? applied.name)}:\n    ${remedy}`;
  });
}

/** An account that the next apply deletes needs none. */
function needsPin({ enterprise }: DeclaredState, declared: DeclaredAccount | undefined, applied: AccountRow): boolean {
  if (!isActive(applied) || applied.type === "google") return false;
  if (!declared) return !applied.seenDeclared;
  return declaredIdentifier(enterprise, declared) !== applied.identifier;
}

function judgeRecovery(lines: readonly string[]): Verdict {
  if (lines.length === 0) return "Every account could be found again from the manifest alone.";
  const head = `${count(lines.length, "account")} could not be found again if the store were lost. Add these lines to the manifest:`;
  return { status: "warning", message: [head, ...lines].join("\n") };
}
