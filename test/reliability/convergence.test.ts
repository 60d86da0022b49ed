import fc from "fast-check";
import { expect, test } from "vitest";
import { SWITCHES } from "../../src/sandbox/switches.js";
import { fleet } from "../support/fleet.js";

// An Android ID here is its account's name and one digit, such as b2.
const NAMES = ["a", "b", "c"];
const APPS = ["x.one", "x.two", "x.three"];
const MODES = { available: undefined, once: "autoInstallOnce", forced: "forceAutoInstall" };

const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 3 });
const setName = optional(fc.constantFrom("s", "t"));
const app = fc.record({
  install: fc.constantFrom("available", "once", "forced", "removed"),
  config: optional(fc.record({ k: fc.constantFrom(0, 1, "1", "v", true) })),
});
const productSet = fc.record({
  availability: fc.constantFrom("listed", "all"),
  apps: fc.dictionary(fc.constantFrom(...APPS), app),
});
const account = fc.record({
  type: fc.oneof({ arbitrary: fc.constant("user"), weight: 6 }, fc.constant("device")),
  generation: fc.oneof({ arbitrary: fc.constant(1), weight: 6 }, fc.constant(2)),
  displayName: optional(fc.constantFrom("Shop", "Depot")),
  productSet: setName,
  declared: optional(fc.subarray([1, 2], { maxLength: 1 })),
});
const outsideChange = fc.record({
  name: fc.constantFrom(...NAMES),
  number: fc.constantFrom(1, 2),
  package: fc.constantFrom(...APPS),
  do: fc.oneof(
    { arbitrary: fc.constant("enroll"), weight: 8 },
    { arbitrary: fc.constantFrom("addApp", "removeApp", "removeDevice", "setDisplayName", "deleteAccount"), weight: 5 },
  ),
});
const round = fc.record({
  productSets: fc.record({ s: productSet, t: productSet }),
  accounts: fc.record(Object.fromEntries(NAMES.map((name) => [name, fc.option(account, { freq: 7 })]))),
  outsideChanges: fc.array(outsideChange, { minLength: 2, maxLength: 6 }),
});
const switches = fc.record(
  Object.fromEntries(Object.entries(SWITCHES).map(([name, settings]) => [name, fc.constantFrom(...settings)])),
);

function toManifest({ productSets, accounts }) {
  const entries = Object.entries(accounts).filter(([, each]) => each);
  const devicesOf = (name, numbers) =>
    numbers && Object.fromEntries(numbers.map((number) => [number, { androidId: `${name}${number}` }]));
  return {
    productSets,
    accounts: Object.fromEntries(
      entries.map(([name, { declared, ...rest }]) => [name, { ...rest, devices: devicesOf(name, declared) }]),
    ),
  };
}

/** What a policy means for a device, worked out here with none of the planner's code. */
function meaningOf(policy) {
  const apps = (policy?.productPolicy ?? []).map(({ productId, autoInstallPolicy, managedConfiguration }) => {
    const [property] = managedConfiguration?.managedProperty ?? [];
    const value = JSON.stringify(property?.valueString ?? property?.valueInteger ?? property?.valueBool);
    return `${productId} ${autoInstallPolicy?.autoInstallMode} ${value}`;
  });
  return [policy?.productAvailabilityPolicy, ...apps.sort()];
}

function expectedMeaning({ availability, apps }) {
  const kept = Object.entries(apps).filter(([, { install }]) => install !== "removed");
  const lines = kept.map(([name, { install, config }]) => `app:${name} ${MODES[install]} ${JSON.stringify(config?.k)}`);
  return [availability === "all" ? "all" : "whitelist", ...lines.sort()];
}

function makePossibleChanges(f, outsideChanges, stored) {
  for (const { name, number, ...action } of outsideChanges) {
    const user = stored.find((row) => row.name === name)?.userId;
    if (!f.world.users.get(`${f.id}/${user}`)) continue;
    const androidId = `${name}${number}`;
    const isEnrolled = f.world.devices.get(`${f.id}/${user}`)?.some((device) => device.androidId === androidId);
    const needsDevice = ["addApp", "removeApp", "removeDevice"].includes(action.do);
    if (isEnrolled || !needsDevice) f.act({ ...action, user, androidId, displayName: "Tampered" });
  }
}

/** The accounts that the new manifest neither removes nor replaces. */
function keptUserIds(previous, manifest) {
  const isKept = ({ name }) =>
    manifest.accounts[name] &&
    ["type", "generation"].every((key) => manifest.accounts[name][key] === previous.manifest.accounts[name][key]);
  return previous.stored.filter(isKept).map((row) => row.userId);
}

function expectNoRepeat(writes) {
  const accepted = writes.filter((call) => call.status < 300).map((call) => `${call.url} ${JSON.stringify(call.body)}`);
  expect([...new Set(accepted)]).toEqual(accepted);
}

function expectNeeded(f, manifest, before, call) {
  const [, userId, androidId, productId] = call.params;
  const key = f.world.policyKey(f.id, userId, androidId);
  const wasNeeded = {
    "users.insert": () => !before.users.some((user) => user.accountIdentifier === call.body.accountIdentifier),
    // Where Play hides the name, an account's first one after none was declared has to be sent blind.
    "users.update": () =>
      before.users.find((user) => user.id === userId).displayName !== call.body.displayName ||
      f.world.is("getCarriesDisplayName", "no"),
    "users.delete": () => !before.keptUserIds.includes(userId),
    "devices.update": () => String(meaningOf(before.policies.get(key))) !== String(meaningOf(call.body.policy)),
    "installs.delete": () => {
      const [name] = androidId;
      const { apps } = manifest.productSets[manifest.accounts[name].productSet];
      return apps[productId.slice("app:".length)].install === "removed";
    },
  }[call.name];
  expect(wasNeeded(), `${call.name} ${call.params}`).toBeTruthy();
}

function expectAccountsAsDeclared(f, manifest, stored) {
  const idsInPlay = f.users().map((user) => user.id);
  expect(stored.map((row) => row.name)).toEqual(Object.keys(manifest.accounts));
  expect(stored.map((row) => row.userId).sort()).toEqual(idsInPlay.sort());
}

function expectDevicesAsDeclared(f, manifest, { name, userId }) {
  const { devices, productSet: set } = manifest.accounts[name];
  for (const { androidId } of f.world.devices.get(`${f.id}/${userId}`) ?? []) {
    const [, number] = androidId;
    const isLockedOut = devices && !devices[number];
    const actual = meaningOf(f.policy(androidId, userId));
    if (isLockedOut) expect(actual).toEqual(["whitelist"]);
    else if (set) expect(actual).toEqual(expectedMeaning(manifest.productSets[set]));
  }
}

async function expectRoundConverges(f, previous, manifest) {
  const before = {
    users: f.users(),
    policies: new Map(f.world.policies.entries()),
    keptUserIds: keptUserIds(previous, manifest),
  };
  f.declare(manifest);
  f.world.showAllWrites();
  await f.expectSuccess("apply --auto-approve --allow-removals 99");
  const writes = f.calls.filter((call) => call.verb !== "GET");
  expectNoRepeat(writes);
  for (const call of writes) expectNeeded(f, manifest, before, call);

  f.world.showAllWrites();
  expect(await f.plan()).toEqual([]);
  await f.expectNoDrift();
  const stored = await f.accounts();
  expectAccountsAsDeclared(f, manifest, stored);
  for (const row of stored) expectDevicesAsDeclared(f, manifest, row);
  return { manifest, stored, writes };
}

test("from any manifests, enrolments and tampering, under any switches, apply converges and every write is needed", async () => {
  const kindsOfWrite = new Set();
  const property = fc.asyncProperty(
    switches,
    fc.array(round, { minLength: 3, maxLength: 5 }),
    async (settings, rounds) => {
      const f = await fleet({ switches: settings });
      let last = { manifest: { accounts: {} }, stored: [] };
      for (const each of rounds) {
        makePossibleChanges(f, each.outsideChanges, last.stored);
        last = await expectRoundConverges(f, last, toManifest(each));
        for (const call of last.writes) kindsOfWrite.add(call.name);
      }
    },
  );
  await fc.assert(property, {
    seed: Number(process.env.EMMCTL_SEED ?? 1),
    numRuns: Number(process.env.EMMCTL_RUNS ?? 10),
  });
  expect([...kindsOfWrite].sort()).toEqual([
    "devices.update",
    "installs.delete",
    "users.delete",
    "users.insert",
    "users.update",
  ]);
}, 3_600_000);
