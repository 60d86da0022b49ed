import { inspect } from "node:util";
import { act } from "../../src/sandbox/actions.js";
import { CrashRig, ENTERPRISE, randomFor } from "./crash-rig.js";
import { CHAT, CHROME, SETS } from "./fleet.js";
import { meaningOf } from "./layers-oracle.js";

const inOneLine = (data) => inspect(data, { sorted: true, depth: null, breakLength: Infinity, compact: true });
const person = (name, more = {}) => ({
  type: "google",
  email: `${name}@example.com`,
  givenName: "A",
  familyName: "B",
  ...more,
});
const withDevice = (androidId) => ({ productSet: "base", devices: { d: { androidId } } });
const twoTills = (store, lane) => ({
  productSet: "till",
  vars: { store },
  devices: { left: { androidId: "b1" }, right: { androidId: "b2", vars: { lane } } },
});

const config = {
  store: { $var: "store" },
  lane: { $var: "lane", as: "integer", default: 1 },
  urls: { $json: [{ $var: "device.androidId" }] },
};
const PRODUCT_SETS = {
  ...SETS,
  till: { apps: { [CHROME]: { install: "forced", config } } },
  chat: { apps: { [CHAT]: { config: { user: { $var: "account.name" } } } } },
  newer: { apps: { [CHROME]: { merge: true, minimumVersion: 510, config: { lane: 9 } } } },
};

/** For each kind of change: the accounts before and after, and the `assignments` after. `devices` enrol in between. */
const EDITS = {
  create: { before: {}, after: { create: {} } },
  update: {
    before: { update: { productSet: "base", displayName: "Old" } },
    after: { update: { productSet: "lean", displayName: "New" } },
    devices: ["a1"],
  },
  replace: { before: { replace: {} }, after: { replace: { generation: 2 } }, mayBeDeleted: true },
  rename: { before: { rename: {} }, after: { renamed: { renamedFrom: "rename" } } },
  lockOut: {
    before: { lockOut: withDevice("a2") },
    after: { lockOut: { productSet: "base", devices: {} } },
    devices: ["a2"],
  },
  remove: { before: { remove: {} }, after: {}, mayBeDeleted: true },
  recreate: { before: { recreate: {} }, after: { recreate: {} }, isDeletedByHand: true, mayBeDeleted: true },
  hire: { before: {}, after: { hire: person("hire") } },
  edit: { before: { edit: person("edit") }, after: { edit: person("edited", { suspended: true }) } },
  convert: { before: { convert: {} }, after: { convert: person("convert") }, mayBeDeleted: true },
  unlink: { before: { unlink: person("unlink") }, after: { unlink: {} }, mayBeDeleted: true },
  leave: { before: { leave: person("leave") }, after: {} },
  disable: {
    before: { disable: person("disable", withDevice("a3")) },
    after: { disable: person("disable", { productSet: "base", devices: {} }) },
    devices: ["a3"],
  },
  revalue: { before: { revalue: twoTills("0101", 2) }, after: { revalue: twoTills("0102", 3) }, devices: ["b1", "b2"] },
  layer: {
    before: { layer: { productSet: "till", vars: { store: "0103" } } },
    after: { layer: { productSet: ["till", "chat"], vars: { store: "0103" } } },
    assignments: { one: { productSet: "newer", where: { store: "0103", "device.androidId": "c2" } } },
    devices: ["c1", "c2"],
  },
};

/** Stops an apply of many kinds of change at a chosen instant, and then examines what another makes of it. */
export class Simulation extends CrashRig {
  /** Takes out the write-ahead intent, to show that the simulation notices. */
  dropsIntents = false;

  /** Seed 0 has every kind of change; any other a random choice of them, under random switches. */
  async prepare(seed) {
    const random = randomFor(seed);
    const edits = Object.entries(EDITS).filter(() => seed === 0 || random() < 0.45);
    const onRemove = random() < 0.5 ? "suspend" : "delete";
    const manifest = (side, extra = {}) =>
      this.load({
        directory: { mode: "manage", onRemove },
        productSets: PRODUCT_SETS,
        accounts: Object.assign({ bystander: {} }, ...edits.map(([, edit]) => edit[side]), extra),
        assignments: side === "after" ? Object.assign({}, ...edits.map(([, edit]) => edit.assignments)) : {},
      });
    const renames = edits.some(([name]) => name === "rename");
    Object.assign(this, { onRemove, before: manifest("before"), after: manifest("after") });
    this.renamedBack = manifest("before", renames ? { rename: { renamedFrom: ["rename", "renamed"] } } : {});

    await this.reset(random);
    await this.apply(this.before);
    for (const [name, { devices = [] }] of edits) {
      for (const androidId of devices)
        act(this.world, { do: "enroll", enterprise: ENTERPRISE, user: await this.userId(name), androidId });
    }
    await this.apply(this.before);
    this.idsThatMustSurvive = [];
    for (const [name, edit] of [["bystander", { before: { bystander: {} } }], ...edits]) {
      if (edit.isDeletedByHand)
        act(this.world, { do: "deleteAccount", enterprise: ENTERPRISE, user: await this.userId(name) });
      if (edit.before[name] && !edit.mayBeDeleted && !(name === "leave" && onRemove === "delete"))
        this.idsThatMustSurvive.push(await this.userId(name));
    }
    this.start = await this.snapshot();
    this.endStates = {
      reverted: await this.#endStateWithoutCrash(this.before),
      same: await this.#endStateWithoutCrash(this.after),
    };
  }

  /**
   * Crashes at `instant`, then applies the "same" manifest or the "reverted" one.
   * Returns the faults found, or undefined if the apply had ended before that instant.
   */
  async run(instant, then) {
    await this.restore(this.start);
    if (!(await this.#crashAt(instant))) return undefined;
    let manifest = then === "same" ? this.after : this.before;
    let report = await this.apply(manifest);
    // A rename that was committed can only be undone by a rename, since its old name might be someone new.
    if (then === "reverted" && report.blockers.some(({ code }) => code === "identifier-taken")) {
      manifest = this.renamedBack;
      report = await this.apply(manifest);
    }
    const next = await this.plan(manifest);
    const state = await this.#describeState();
    return [
      ...[...report.blockers, ...report.changes.filter((change) => change.status !== "done")].map(
        (each) => `not applied: ${JSON.stringify(each)}`,
      ),
      ...next.changes.map((change) => `still planned: ${JSON.stringify(change)}`),
      ...(await this.#untrackedOrWronglyDeleted()),
      ...(state === this.endStates[then] ? [] : [`another end state:\n${state}\nin place of\n${this.endStates[then]}`]),
    ];
  }

  async #endStateWithoutCrash(manifest) {
    await this.restore(this.start);
    await this.apply(manifest);
    return this.#describeState();
  }

  #crashAt(instant) {
    const isKept = (row) => !this.dropsIntents || row.userId !== null;
    const editWrites = (writes) => ({
      ...writes,
      accounts: writes.accounts?.filter(isKept),
      accountsIfAbsent: writes.accountsIfAbsent?.filter(isKept),
    });
    return this.crashAt(instant, this.after, { editWrites });
  }

  #liveAccounts() {
    return [...this.world.users.entries(), ...this.world.people.entries()]
      .map(([, each]) => each)
      .filter((each) => !each.deleted);
  }

  async #untrackedOrWronglyDeleted() {
    const tracked = (await this.store.load()).accounts.flatMap((row) => [row.userId, row.directoryId]);
    const alive = this.#liveAccounts().map((each) => each.id);
    return [
      ...alive.filter((id) => !tracked.includes(id)).map((id) => `untracked: ${id}`),
      ...this.idsThatMustSurvive.filter((id) => !alive.includes(id)).map((id) => `wrongly deleted: ${id}`),
    ];
  }

  /** Google's state without its ids, and what the store says of each device. A suspended leaver is left out: a hire that was reverted may stay as one. */
  async #describeState() {
    const { accounts, devices: stored } = await this.store.load();
    const lines = this.#liveAccounts().flatMap(({ id, accountIdentifier, displayName, primaryEmail, suspended }) => {
      const row = accounts.find(({ userId, directoryId }) => [userId, directoryId].includes(id));
      if (row?.status === "suspended" && suspended) return [];
      const devices = (this.world.devices.get(`${ENTERPRISE}/${id}`) ?? []).map(({ androidId, enabled }) => [
        androidId,
        enabled,
        meaningOf(this.policy(androidId)),
        stored
          .get(row?.key)
          ?.filter((each) => each.androidId === androidId)
          .map(({ policyHash, layers, policyValues }) => [policyHash, layers, policyValues]),
      ]);
      return inOneLine([row?.name, row?.status, accountIdentifier, displayName, primaryEmail, suspended, devices]);
    });
    return lines.sort().join("\n");
  }
}
