// Phones enrol, renew, get lost and are found again.

import { expectOwnAccounts } from "./checks.js";
import { Fault } from "./fault.js";
import { hasLookAlike } from "./look-alikes.js";
import { YAML } from "./repository.js";

const isLive = (account) => account.isManaged && account.state !== "deleted";
const flagsOf = (options) => JSON.stringify(options);

export async function enrol(walk) {
  const { dice, truth } = walk;
  const entry = dice.pick(walk.cast);
  if (!entry) return false;
  const { person, name } = entry;
  const phone = (dice.chance(0.4) && dice.pick(truth.phonesOf(person))) || truth.newPhone(person);
  if (person.type === "google") return signInWithPassword(walk, phone);

  // A phone that does not give its id cannot be known for a revoked one.
  const androidId = phone.isLockedOut || dice.chance(0.85) ? phone.androidId : undefined;
  const isOwed = !phone.isLockedOut && !truth.accountsOf(person).some((account) => account.isRefused);
  const result = await requestToken(walk, phone, { account: name, androidId }, isOwed);
  if (result) {
    for (const lifted of androidId ? [phone] : truth.phonesOf(person)) lifted.isCutOff = false;
    Object.assign(phone, { isKnown: androidId !== undefined, login: name });
    signInWithToken(walk, phone, result);
  }
  await walk.check();
  return true;
}

function signInWithPassword(walk, phone) {
  const account = walk.truth.accountsOf(phone.owner).findLast(({ state }) => state === "active");
  if (!account) return false;
  walk.tell(`${phone.owner.mark} signs in on ${phone.androidId}`);
  walk.truth.signIn(phone, account);
  walk.isSettled = false;
  return true;
}

/** Any phone may ask, a leaver's and a lost one too. */
export async function renew(walk) {
  const { dice, truth } = walk;
  const phone = dice.pick(truth.phones.filter(({ owner, account }) => account && owner.type === "user"));
  if (!phone) return false;
  const { account, androidId, owner } = phone;
  if (isLive(account) && dice.chance(0.7)) {
    walk.tell(`Google begins to refuse ${owner.mark}'s account ${account.id}`);
    truth.act({ do: "refuseTokens", user: account.id });
    account.isRefused = true;
  }
  const entry = walk.repository.entryOf(owner);
  // A server may send the login that the phone enrolled with, which by now may be someone else's.
  const login = phone.isKnown && dice.chance(0.5) ? phone.login : entry?.name;
  const selector = dice.pick([{}, { userId: account.id }, { account: login }]);
  const isRevoked = phone.isCutOff || phone.isLockedOut;
  const isOwed = entry && login === entry.name && isLive(account) && phone.isKnown && !isRevoked;
  const result = await requestToken(walk, phone, { ...selector, androidId, renew: true }, isOwed);
  if (result && phone.isCutOff) throw new Fault("back", `the revoked phone ${androidId} got a token by a renewal`);
  if (result) signInWithToken(walk, phone, result);
  await walk.check();
  return true;
}

function requestToken(walk, phone, request, isOwed) {
  const basisOf = request.renew ? withTypoNowAndThen(walk, request) : (manifest) => manifest;
  const command = async (manifest) => walk.rig.enroll(await basisOf(manifest), request);
  return walk.runFor(phone.owner, `enroll ${flagsOf(request)} on ${phone.androidId}`, command, { isOwed });
}

/** Without the manifest a name is the stored one, which the files may have given to someone else since. */
function withTypoNowAndThen(walk, { account }) {
  if ((account !== undefined && !walk.isSettled) || !walk.dice.chance(0.3)) return (manifest) => manifest;
  walk.tell("The manifest has a typo for a moment");
  walk.count("without the manifest");
  return (manifest) => walk.rig.lastApplied(manifest);
}

/** A server makes a newcomer's account, by preference under a name that the store has for someone else. */
export async function enrolNewcomer(walk) {
  const { dice, truth, repository } = walk;
  const storedNames = walk.stored.map(({ name }) => name).filter((name) => !repository.entryNamed(name));
  const name = dice.pick(storedNames) ?? walk.freeLogin();
  // A second `--create` under one name is meant to reach the first one's account.
  const isUnapplied = ({ wasApplied, storedAs }) => !wasApplied && storedAs.some((entry) => entry.name === name);
  if (!name || walk.directory.logins.includes(name) || truth.people.some(isUnapplied)) return false;
  const person = truth.newPerson("user");
  const entry = { person, file: YAML, name, email: name };
  const phone = truth.newPhone(person);
  const request = { account: name, androidId: phone.androidId, create: { type: "user", productSet: "lean" } };
  const command = ({ declaredState, ...manifest }) => {
    const enterprise = { ...declaredState.enterprise, displayName: person.mark };
    return walk.rig.enroll({ ...manifest, declaredState: { ...declaredState, enterprise } }, request);
  };
  const isLookAlike = hasLookAlike([...repository.entries, entry], truth);
  // One who is about to leave or be renamed still has the name, so that has to be refused whoever they look like.
  if (isLookAlike && !walk.stored.some((row) => row.name === name && row.status === "active")) return false;
  const result = await walk.runFor(person, `enroll ${flagsOf(request)}`, command);
  if (result) {
    person.storedAs.push(entry);
    Object.assign(phone, { isKnown: true, login: name });
    signInWithToken(walk, phone, result);
    walk.isSettled = false;
  }
  await walk.check();
  if (result) walk.propose(`${person.mark} is declared`, [...repository.entries, entry]);
  return true;
}

function signInWithToken(walk, phone, { userId, step }) {
  const { truth } = walk;
  const { owner, androidId } = phone;
  walk.tell(`    a token for ${userId} (${step})`);
  walk.count(`token: ${step}`);
  expectOwnAccounts(truth, owner, [userId]);
  if (phone.isLockedOut) throw new Fault("back", `the revoked phone ${androidId} got a token`);
  const entry = walk.repository.entryOf(owner);
  if (step !== "existing" && entry) {
    owner.storedAs.push(entry);
    owner.isKnownLeaver = false;
  }
  if (step === "created") owner.wasApplied = false;
  if (step === "renewed") for (const account of truth.accountsOf(owner)) account.isRetired = account.id !== userId;
  truth.signIn(phone, truth.accounts.get(userId));
}

/** Runs `revoke` for the phone's owner, and returns whether it was done. */
async function requestRevoke(walk, { owner }, options, isOwed) {
  const basisOf = withTypoNowAndThen(walk, options);
  const command = async (manifest) => walk.rig.revoke(await basisOf(manifest), options);
  return (await walk.runFor(owner, `revoke ${flagsOf(options)}`, command, { isOwed })) !== undefined;
}

function phonesInUse({ truth }) {
  return truth.phones.filter((phone) => truth.listingOf(phone) && isLive(phone.account));
}

export async function revokeAccount(walk) {
  const phone = walk.dice.pick(phonesInUse(walk));
  if (!phone) return false;
  const entry = walk.repository.entryOf(phone.owner);
  const byName = entry && walk.dice.chance(0.6);
  const selector = byName ? { account: entry.name } : { androidId: phone.androidId };
  if (await requestRevoke(walk, phone, selector, byName)) {
    const signedIn = walk.truth.phonesOf(phone.owner).filter(({ account }) => isLive(account));
    for (const each of signedIn) Object.assign(each, { isCutOff: true, isSignedOut: true });
  }
  await walk.check();
  return true;
}

export async function undoRevokeAccount(walk) {
  const phone = walk.dice.pick(walk.truth.phones.filter(({ owner, isCutOff }) => isCutOff && owner.type === "google"));
  const entry = phone && walk.repository.entryOf(phone.owner);
  if (!entry) return false;
  if (await requestRevoke(walk, phone, { account: entry.name, undo: true }, true)) {
    for (const each of walk.truth.phonesOf(phone.owner)) each.isCutOff = false;
  }
  await walk.check();
  return true;
}

export async function revokePhone(walk) {
  const phone = walk.dice.pick(phonesInUse(walk));
  if (!phone) return false;
  const isOwed = phone.isKnown && walk.repository.entryOf(phone.owner);
  if (await requestRevoke(walk, phone, { androidId: phone.androidId, only: true }, isOwed)) phone.isLockedOut = true;
  await walk.check();
  return true;
}

export async function undoRevokePhone(walk) {
  const phone = walk.dice.pick(walk.truth.phones.filter(({ isLockedOut }) => isLockedOut));
  if (!phone) return false;
  const options = { androidId: phone.androidId, only: true, undo: true };
  if (await requestRevoke(walk, phone, options, true)) phone.isLockedOut = false;
  await walk.check();
  return true;
}
