// A release writes a store in stages. Each stage returns a snapshot, and what the release itself made of it.
// Today's command line must not run here, or the store would no longer be the release's own.
import { readFileSync } from "node:fs";
import { googleError } from "../support/fleet.js";
import { released, writesInFull } from "./commands.js";
import { APPLIED, EDITED, FIRST, PASSWORDS, UNFINISHED, VARIABLES } from "./manifests.js";
import { copyOf, emptyFleet, lazily, snapshotOf } from "./snapshots.js";

export const EXPORT = "export.json";
export const SAVED_PLAN = "saved.plan";
export const LOOKUPS = ["show", "history --limit 1000", "history new-name"];

export const withPasswords = (f, line) => `${line} --passwords ${f.path("passwords.csv")}`;

export function stagesOf(release, store) {
  const applied = lazily(() => writeApplied(release, store));
  const saved = lazily(async () => writeSavedPlan(release, await applied()));
  const unfinished = lazily(async () => writeUnfinished(release, await applied()));
  return { release, store, applied, saved, unfinished };
}

/** A fleet of the test's own, as the release left it at that stage. */
export const open = async (stage) => copyOf((await stage()).snapshot);

/** Every kind of row that leaves nothing to plan. */
async function writeApplied(release, store) {
  const f = await emptyFleet(store);
  const old = released(release, f);
  Object.assign(f.env, VARIABLES);
  f.path("passwords.csv", PASSWORDS);

  f.declare(FIRST);
  await old.expectSuccess(withPasswords(f, "apply --auto-approve"));
  const { accounts } = await old.expectJson("show");
  enrollDevices(f, accounts);
  await old.expectSuccess("forget dropped");
  await importAccounts(f, old);

  f.declare(APPLIED);
  await old.expectSuccess(withPasswords(f, "plan --out applied.plan"));
  await old.expectSuccess(withPasswords(f, "apply applied.plan"));
  f.act({ do: "refuseTokens", user: userIdOf(accounts, "refused") });
  await old.expectSuccess("enroll refused --renew");
  await old.expectSuccess("enroll walk-in --create --product-set base");
  await old.expectSuccess("revoke chen --auto-approve");

  const lookups = {};
  for (const line of LOOKUPS) lookups[line] = await old.expectJson(line);
  return { lookups, state: await exportState(f, old), snapshot: snapshotOf(f) };
}

/** A plan that is saved but not applied, and the writes that the release makes for it. */
async function writeSavedPlan(release, applied) {
  const f = await copyOf(applied.snapshot);
  f.declare(EDITED);
  const plan = await released(release, f).expectJson(withPasswords(f, `plan --out ${SAVED_PLAN}`));
  const snapshot = snapshotOf(f);

  const trial = await copyOf(snapshot);
  await released(release, trial).expectSuccess(withPasswords(trial, `apply ${SAVED_PLAN}`));
  return { plan, writes: writesInFull(trial), snapshot };
}

/** The rows that only a failed apply leaves. */
async function writeUnfinished(release, applied) {
  const f = await copyOf(applied.snapshot);
  const old = released(release, f);
  f.declare(UNFINISHED);
  f.intercept(failMidway);
  await old.expectFailure(withPasswords(f, "apply --auto-approve"));
  f.intercept(undefined);
  const plan = await old.expectJson(withPasswords(f, "plan"));
  return { plan, state: await exportState(f, old), snapshot: snapshotOf(f) };
}

function failMidway({ verb, body }) {
  if (verb === "DELETE") return googleError(400);
  return body?.displayName === "Unanswered" ? "lostReply" : undefined;
}

const userIdOf = (accounts, name) => accounts.find((account) => account.name === name).userId;

function enrollDevices(f, accounts) {
  const devices = { closed: ["a1", "a2"], kiosk: ["b1"], unmanaged: ["c1"], refused: ["d1"], chen: ["e1"] };
  for (const [name, androidIds] of Object.entries(devices)) {
    for (const androidId of androidIds) f.act({ do: "enroll", user: userIdOf(accounts, name), androidId });
  }
}

async function importAccounts(f, old) {
  const imported = f.addUser("asset#1");
  const undeclared = f.addUser("asset#2");
  f.act({ do: "enroll", user: imported, androidId: "f1" });
  f.path("mapping.csv", `name,userId\nimported,${imported}\nundeclared,${undeclared}\n`);
  await old.expectSuccess("import --from mapping.csv");
}

export async function exportState(f, old) {
  await old.expectSuccess(`state export --out ${EXPORT}`);
  return JSON.parse(readFileSync(f.path(EXPORT), "utf8"));
}
