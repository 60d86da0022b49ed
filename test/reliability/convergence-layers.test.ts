import { rmSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SWITCHES } from "../../src/sandbox/switches.js";
import { newPooledDatabase } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet } from "../support/fleet.js";
import {
  APPS,
  declareFleet,
  edited,
  edits,
  fleetOf,
  fleets,
  GOOGLE_USER,
  NAMES,
  nameIn,
  VALUES,
} from "../support/layered-fleets.js";
import { meaningFor, meaningOf, rivalsFor } from "../support/layers-oracle.js";

const IDS = NAMES.flatMap((name) => [`${name}1`, `${name}2`]);
const MODES = ["all", "changed", "none"];

const outsideChange = fc.record({
  androidId: fc.constantFrom(...IDS),
  package: fc.constantFrom(...APPS),
  do: fc.constantFrom("enroll", "editConfig", "editConfig", "editConfig", "removeApp"),
  // Another device's value is as wrong as any.
  set: fc.constantFrom({ k: "tampered" }, { k: "0101" }, { k: 2 }, { map: "north" }, { other: true }),
});
const round = fc.record({
  edits: fc.array(edits, { minLength: 1, maxLength: 3 }),
  outsideChanges: fc.oneof(fc.constant([]), fc.array(outsideChange, { minLength: 1, maxLength: 3 })),
  refresh: fc.constantFrom(...MODES),
  isSaved: fc.boolean(),
  movesStore: fc.constantFrom(false, false, false, false, false, true),
});
const story = fc.record({
  switches: fc.record(
    Object.fromEntries(Object.entries(SWITCHES).map(([name, settings]) => [name, fc.constantFrom(...settings)])),
  ),
  draft: fleets,
  late: fc.subarray(IDS, { maxLength: 3 }),
  rounds: fc.array(round, { minLength: 4, maxLength: 6 }),
});

/** One fleet, edited and applied round by round. */
class Story {
  enrolled = new Set();
  /** Enrolled since the last apply that read everything. */
  unseen = new Set();

  constructor(f, draft, covered) {
    Object.assign(this, { f, draft: edited(draft, []), covered });
  }

  async begin(late) {
    const { f } = this;
    f.act({ do: "addUser", email: GOOGLE_USER });
    await this.#declare();
    await f.expectSuccess("apply --auto-approve");
    const accounts = await f.accounts();
    this.userIds = Object.fromEntries(accounts.map(({ name, userId }) => [name, userId]));
    for (const androidId of IDS.filter((id) => !late.includes(id))) this.#change({ do: "enroll", androidId });
    await this.#expectConvergence({ refresh: "all" }, []);
  }

  async play({ edits: list, outsideChanges, movesStore, ...how }) {
    const before = new Map([...this.enrolled].map((id) => [id, this.#live(id)]));
    if (movesStore) await this.#moveStore();
    for (const change of outsideChanges) this.#change(change);
    const tampered = [...before.keys()].filter((id) => !isDeepStrictEqual(before.get(id), this.#live(id)));
    const drifted = [...tampered, ...this.unseen].filter((id) => this.#meaning(id).policy);
    const applied = new Map([...this.enrolled].map((id) => [id, this.#meaning(id).policy]));
    this.draft = edited(this.draft, list);
    await this.#expectDrift(drifted);
    await this.#declare();
    const takenOver = [...applied.keys()].filter((id) => this.#takesOver(id, applied.get(id)));
    await this.#expectConvergence(how, [...tampered, ...this.unseen, ...takenOver]);
  }

  /** Whether the manifest now states what the store cannot know: a policy that was left alone, or reports as they are. */
  #takesOver(androidId, applied) {
    const { policy } = this.#meaning(androidId);
    if (!policy || !applied) return policy !== undefined;
    return applied.reports === undefined && policy.reports === this.#live(androidId).reports;
  }

  #live(androidId) {
    return meaningOf(this.f.policy(androidId, this.userIds[androidId[0]]));
  }

  #meaning(androidId) {
    return meaningFor(fleetOf(this.draft), nameIn(this.draft, androidId[0]), androidId);
  }

  #change(action) {
    const { androidId } = action;
    const isEnrolled = this.enrolled.has(androidId);
    if (isEnrolled && (action.do === "enroll" || !this.#live(androidId).apps[action.package])) return;
    this.f.act({ ...action, do: isEnrolled ? action.do : "enroll", user: this.userIds[androidId[0]] });
    if (!isEnrolled) this.unseen.add(androidId);
    this.enrolled.add(androidId);
  }

  /** Declares the draft. Where the oracle finds a mistake in it, `validate` must too, and the draft is then mended. */
  async #declare() {
    const { f } = this;
    const rivals = this.#possibleDevices().flatMap(({ name, androidId }) =>
      rivalsFor(fleetOf(this.draft), name, androidId),
    );
    if (rivals.length > 0) {
      const message = await this.#expectInvalid("rivals");
      for (const pair of rivals) expect(message).toMatch(new RegExp(`assignments "${pair.sort().join('" and "')}"`));
      Object.values(this.draft.assignments).forEach((assignment, index) => {
        assignment.priority = (assignment.priority ?? 0) * 10 + index;
      });
    }
    const lacking = this.#possibleDevices().find(({ missing }) => missing.length > 0);
    if (!lacking) return declareFleet(f, fleetOf(this.draft));
    const [variable] = lacking.missing;
    // Whether an open account has the device that an assignment names shows only once it has enrolled.
    if (!lacking.isGuess) expect(await this.#expectInvalid("a missing value")).toContain(`variable "${variable}"`);
    for (const account of Object.values(this.draft.accounts)) account.vars[variable] ??= VALUES[variable][0];
    return this.#declare();
  }

  /** Each declared device. Under an open account, one that nothing names, and any that is not declared. */
  #possibleDevices() {
    const all = fleetOf(this.draft);
    const idsOf = ({ devices = {} }) => Object.values(devices).map(({ androidId }) => androidId);
    const undeclared = IDS.filter((id) => !Object.values(all.accounts).flatMap(idsOf).includes(id));
    return Object.entries(all.accounts).flatMap(([name, account]) =>
      (account.devices ? idsOf(account) : [undefined, ...undeclared]).map((androidId) => ({
        name,
        androidId,
        isGuess: !account.devices && androidId !== undefined,
        missing: meaningFor(all, name, androidId).missing,
      })),
    );
  }

  #expectInvalid(what) {
    this.covered.add(what);
    declareFleet(this.f, fleetOf(this.draft));
    return this.f.expectRefusal("validate");
  }

  /** With none of the values, sets or files at hand. */
  async #expectDrift(drifted) {
    const { f } = this;
    rmSync(f.path("ca.pem"), { force: true });
    f.declare({ productSets: {}, accounts: {} });
    const { code, stdout, stderr } = await f.run("drift --format json", { env: { KEY: undefined } });
    expect([EXIT.success, EXIT.drift], stderr).toContain(code);
    const withPolicyDrift = JSON.parse(stdout).changes.filter(
      ({ androidId, fields }) => fields.some(({ path }) => path[0] !== "state") || drifted.includes(androidId),
    );
    expect(withPolicyDrift.map(({ androidId }) => androidId).sort()).toEqual(drifted.toSorted());
    if (drifted.length > 0) this.covered.add("drift");
  }

  async #moveStore() {
    const { f } = this;
    expect((await f.run(`state export --out ${f.path("state.json")}`)).code).toBe(EXIT.success);
    f.env.EMMCTL_DATABASE_URL = await newPooledDatabase();
    await f.expectSuccess(`state import ${f.path("state.json")}`);
    expect(await f.plan("--refresh none")).toEqual([]);
    this.covered.add("export");
  }

  /** The devices that do not have what they should. `reports` is left alone unless a set states it. */
  #wrong() {
    return [...this.enrolled].sort().filter((id) => !isDeepStrictEqual(this.#live(id), this.#wanted(id)));
  }

  #wanted(androidId) {
    return { ...this.#live(androidId), ...this.#meaning(androidId).policy };
  }

  async #apply({ refresh, isSaved }) {
    const { f } = this;
    const flags = `--refresh ${refresh} --allow-removals 99`;
    f.world.showAllWrites();
    if (!isSaved) return f.run(`apply --auto-approve ${flags}`);
    await f.expectSuccess(`plan ${flags} --out ${f.path("saved.plan")}`);
    f.path("ca.pem", "edited since the plan");
    const result = await f.run(`apply ${f.path("saved.plan")}`);
    declareFleet(f, fleetOf(this.draft));
    return result;
  }

  /** `unknown` are the devices of which the store is out of date. Only `--refresh all` has to put them right. */
  async #expectApply(how, unknown) {
    const { f } = this;
    const wrong = this.#wrong();
    const excused = how.refresh === "all" ? [] : unknown;
    const { code, stdout, stderr } = await this.#apply(how);
    if (code !== EXIT.success && how.refresh !== "all" && unknown.length > 0) {
      expect(stderr).toContain("The plan is stale");
      expect(f.writes()).toEqual([]);
      return;
    }
    expect(code, stdout + stderr).toBe(EXIT.success);
    const callsOf = (name) => f.calls.filter((call) => call.name === name && call.status < 300);
    const written = callsOf("devices.update").map(({ params }) => params[2]);
    for (const id of [...this.enrolled].filter((each) => !excused.includes(each) || written.includes(each))) {
      expect(this.#live(id), id).toEqual(this.#wanted(id));
    }
    expect(written.sort()).toEqual(wrong.filter((id) => !excused.includes(id) || written.includes(id)));
    for (const { params } of callsOf("installs.delete")) {
      expect(this.#meaning(params[2]).removed).toContain(params[3].slice("app:".length));
    }
    const isPartial = written.length > 0 && written.length < this.enrolled.size;
    if (isPartial) this.covered.add(`--refresh ${how.refresh}${how.isSaved ? ", saved" : ""}`);
  }

  async #expectConvergence(how, unknown) {
    const { f } = this;
    await this.#expectApply(how, unknown);
    if (how.refresh !== "all" && unknown.length > 0) await this.#expectApply({ refresh: "all" }, unknown);
    this.unseen.clear();
    f.world.showAllWrites();
    expect(await f.plan("--refresh changed")).toEqual([]);
    expect(f.count("devices.list"), "accounts that still count as changed").toBe(0);
    const { changes, onEnrolment } = await f.json("plan");
    expect({ changes, onEnrolment }).toEqual({ changes: [] });
  }
}

test("with any variables, layers and assignments, each device gets what the manual says, by the fewest writes", async () => {
  const covered = new Set();
  const property = fc.asyncProperty(story, async ({ switches, draft, late, rounds }) => {
    const played = new Story(await fleet({ switches }), draft, covered);
    await played.begin(late);
    for (const each of rounds) await played.play(each);
  });
  await fc.assert(property, {
    seed: Number(process.env.EMMCTL_SEED ?? 1),
    numRuns: Number(process.env.EMMCTL_RUNS ?? 7),
    endOnFailure: true,
  });
  const ways = MODES.flatMap((mode) => [`--refresh ${mode}`, `--refresh ${mode}, saved`]);
  expect([...covered].sort()).toEqual([...ways, "a missing value", "drift", "export", "rivals"]);
}, 3_600_000);
