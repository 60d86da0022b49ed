import { readFileSync } from "node:fs";
import { loadManifest, openEnterprise } from "emmctl";
import { expect, onTestFinished } from "vitest";
import { parse } from "yaml";
import { CHAT, CHROME, fleet } from "../../support/fleet.js";
import { codesOf } from "../../support/notices.js";

export const BASE_APPS = [CHROME, CHAT];
export const OPEN = { productSet: "base" };
export const MANAGE = { directory: { mode: "manage" } };
export const MANAGE_AND_DELETE = { directory: { mode: "manage", onRemove: "delete" } };
export const REFRESHES = ["all", "changed", "none"];

export const addressOf = (login) => `${login}@example.com`;

/** A google account that suits every directory mode. */
export const person = (login, more = {}) => ({
  type: "google",
  email: addressOf(login),
  givenName: "Sandbox",
  familyName: "User",
  ...more,
});

export const closed = (...androidIds) => ({
  ...OPEN,
  devices: Object.fromEntries(androidIds.map((androidId) => [androidId, { androidId }])),
});

/** Adds an account that always stays, since the removal of every account is blocked. */
export const manifestOf = (accounts, more = {}) => ({ ...more, accounts: { ...accounts, bystander: {} } });

export function declare(f, accounts, more = {}) {
  f.declare(manifestOf(accounts, more));
}

/** Declares and applies. Returns the apply's writes. */
export async function commit(f, accounts, more = {}) {
  declare(f, accounts, more);
  return (await f.applyAndExpectEmptyPlan()).writes;
}

/** An apply that only sets the scene, and so spares the plan after it. */
export async function given(f, accounts, more = {}) {
  declare(f, accounts, more);
  await f.expectSuccess("apply --auto-approve");
}

/** An applied fleet, and each account's userId by name. Outside manage mode, Google's users are made first. */
export async function fleetWith(accounts, devices = {}, { switches, database, ...more } = {}) {
  const f = await fleet({ switches, database });
  const emails = Object.values(accounts).flatMap(({ email }) => email ?? []);
  if (more.directory?.mode !== "manage") for (const email of emails) f.act({ do: "addUser", email });
  await given(f, accounts, more);
  const ids = await idsOf(f);
  for (const [name, androidIds] of Object.entries(devices)) {
    const user = accounts[name].email ?? ids[name];
    for (const androidId of [androidIds].flat()) signIn(f, user, androidId);
  }
  if (Object.keys(devices).length > 0) await given(f, accounts, more);
  return { f, ids };
}

/** The userId of each name's current account. */
export async function idsOf(f) {
  const current = (await f.accounts()).filter(({ status }) => status === "active");
  return Object.fromEntries(current.map(({ name, userId }) => [name, userId]));
}

export async function shown(f, name) {
  return (await f.accounts()).find((account) => account.name === name && account.status !== "retired");
}

export const isInPlay = (f, userId) => f.users().some((user) => user.id === userId);

/** Plays a device that signs in, to an account given by its userId or address. */
export function signIn(f, user, androidId) {
  f.act({ do: "enroll", user, androidId });
}

/** Has Google refuse the account, and renews it. Returns the new account's id. */
export async function renew(f, user) {
  f.act({ do: "refuseTokens", user });
  const { userId, step } = await f.json(`enroll --renew --user-id ${user}`);
  expect(step).toBe("renewed");
  return userId;
}

/** Gives a Google user a new address, and drops the alias that would keep the old one taken. */
export function moveAddress(f, from, to) {
  const { id } = f.person(addressOf(from));
  f.act({ do: "editUser", user: id, email: addressOf(to) });
  f.world.people.set(id, { ...f.world.people.get(id), aliases: [] });
  f.world.addresses.set(addressOf(from), undefined);
}

/** The plan has one blocker, and apply stops at it too. Returns the blocker. */
export async function expectBlocker(f, code, flags = "") {
  const { blockers } = await f.expectBlocked(`apply --auto-approve ${flags}`.trim());
  expect(f.writes()).toEqual([]);
  expect(codesOf(blockers)).toEqual([code]);
  return blockers[0];
}

export const warningsOf = async (f) => codesOf((await f.json("plan")).warnings);

export const SAME = /^If it is (?!someone else)/;
export const SOMEONE_ELSE = /^If it is someone else/;
const theStored = (name) => new RegExp(`^If it is the stored "${name}"`);

/** What a blocker says to write under one reading: for each edit, the account and its new settings. */
function adviceOf({ message }, reading) {
  const line = message.split("\n  ").find((each) => reading.test(each)) ?? "";
  const removals = [...line.matchAll(/take (\w+) out of "([^"]+)"/g)];
  const additions = [...line.matchAll(/give "([^"]+)" (?:in \S+ )?(\w+: (?:\[.*?\]|"[^"]*"|[^\s,]+))/g)];
  const edits = [
    ...removals.map(([, key, name]) => ({ name, settings: { [key]: undefined } })),
    ...additions.map(([, name, yaml]) => ({ name, settings: parse(yaml) })),
  ];
  expect(edits, `Nothing to write for ${reading} in:\n${message}`).not.toEqual([]);
  return edits;
}

/** The accounts, edited as the blocker advises. */
export function following(blocker, reading, accounts) {
  const edited = { ...accounts };
  for (const { name, settings } of adviceOf(blocker, reading)) edited[name] = { ...edited[name], ...settings };
  return edited;
}

/** The plan is blocked. Returns the accounts with each blocker's advice followed, for the stored name that is meant. */
export async function settleEach(f, accounts, storedNames) {
  let edited = accounts;
  for (const blocker of (await f.expectBlocked("apply --auto-approve")).blockers) {
    const [, name] = /^"([^"]+)"/.exec(blocker.message);
    edited = following(blocker, theStored(storedNames[name]), edited);
  }
  return edited;
}

/** The library, as a server holds it. */
export async function open(f) {
  const enterprise = openEnterprise(await loadManifest(f.file), { env: f.env, rate: 100_000 });
  onTestFinished(() => enterprise.close());
  return enterprise;
}

/** Through the library, since only that gives the error's code. */
export async function expectRevoked(f, request) {
  const enterprise = await open(f);
  f.calls = [];
  await expect(enterprise.enroll(request)).rejects.toMatchObject({ code: "revoked" });
  expect(f.writes()).toEqual([]);
}

/** A roster's rows as objects. The tests' cells need no quotes. */
export function rowsOf(f, file) {
  const [header, ...rows] = readFileSync(f.path(file), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(header.map((column, index) => [column, cells[index]])));
}

export function writeRows(f, file, rows) {
  const header = [...new Set(rows.flatMap(Object.keys))];
  const cellsOf = (row) => header.map((column) => [row[column] ?? ""].flat().join(">"));
  f.path(file, [header, ...rows.map(cellsOf)].map((cells) => `${cells.join(",")}\n`).join(""));
}

export function editRow(f, file, name, cells) {
  const edited = rowsOf(f, file).map((row) => (row.name === name ? { ...row, ...cells } : row));
  writeRows(f, file, edited);
}

export function followInRoster(f, file, blocker, reading) {
  for (const { name, settings } of adviceOf(blocker, reading)) editRow(f, file, name, settings);
}
