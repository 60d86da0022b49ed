import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished } from "vitest";
import { stringify } from "yaml";
import { act } from "../../src/sandbox/actions.js";
import { Sandbox } from "../../src/sandbox/server.js";
import { cli, launch, scratch } from "./cli.js";
import { uniqueName } from "./database.js";
import { departures } from "./discovery.js";
import { EXIT } from "./exit-codes.js";

export const SALT = "0123456789abcdef0123456789abcdef";
export const CHROME = "com.android.chrome";
export const CHAT = "com.example.chat";
export const SETS = {
  base: { apps: { [CHROME]: { install: "forced" }, [CHAT]: {} } },
  lean: { apps: { [CHROME]: { install: "forced" } } },
};

export const manyAccounts = (amount, account = () => ({})) =>
  Object.fromEntries(Array.from({ length: amount }, (_, index) => [`u${index + 1}`, account(index + 1)]));

/** A change in a few words, such as "device update ana a1 drift". */
export const summaryOf = (change) =>
  [change.kind, change.action, change.account, change.androidId, change.cause].filter(Boolean).join(" ");

export function googleError(status, reason = "error", message = "Refused.", headers = undefined) {
  return { status, headers, body: { error: { code: status, message, errors: [{ reason }] } } };
}

/** One enterprise, with a sandbox of its own, driven through the command line. */
class Fleet {
  id = uniqueName("LC");
  sandbox = new Sandbox();
  world = this.sandbox.world;
  folder = scratch();
  file = join(this.folder, "emmctl.yaml");
  calls = [];
  env = {};
  madeUpReplies = new WeakSet();

  declare({ enterprise, ...rest }) {
    const head = { version: 1, enterprise: { id: this.id, identifierSalt: SALT, ...enterprise } };
    writeFileSync(this.file, stringify({ ...head, productSets: SETS, ...rest }, { aliasDuplicateObjects: false }));
  }

  path(name, content) {
    if (content !== undefined) writeFileSync(join(this.folder, name), content);
    return join(this.folder, name);
  }

  #words(line, rate = 100_000) {
    return [...(typeof line === "string" ? line.split(" ") : line), "-f", this.file, "--rate", String(rate)];
  }

  run(line, options = {}) {
    this.calls = [];
    return cli(this.#words(line), { ...options, env: { ...this.env, ...options.env } });
  }

  launch(line, env = {}, rate = undefined) {
    return launch(this.#words(line, rate), { env: { ...this.env, ...env } });
  }

  async #expectReport(code, line, options = {}) {
    const result = await this.run(`${line} --format json`, options);
    expect(result.code, result.stderr + result.stdout).toBe(code);
    return JSON.parse(result.stdout);
  }

  /** Reads the result of a command that succeeds. Where the success is the point, use `expectSuccess`. */
  json(line, options = {}) {
    return this.#expectReport(EXIT.success, line, options);
  }

  async expectSuccess(line, options = {}) {
    await this.#expectReport(EXIT.success, line, options);
  }

  /** The command ran, perhaps with writes, and reports what failed. Returns the report. */
  expectFailure(line) {
    return this.#expectReport(EXIT.failure, line);
  }

  /** The command stops with no write and no stack trace. Returns its message. */
  async expectRefusal(line, options = {}) {
    const { code, stdout, stderr } = await this.run(line, options);
    expect(code, stdout + stderr).toBe(EXIT.failure);
    expect(this.writes()).toEqual([]);
    expect(stderr).not.toMatch(/\n\s+at |fault in emmctl/);
    return stderr;
  }

  expectBlocked(line) {
    return this.#expectReport(EXIT.blocked, line);
  }

  /** For a plan with `--detailed-exitcode`. */
  expectChanges(line) {
    return this.#expectReport(EXIT.changes, line);
  }

  expectDrift() {
    return this.#expectReport(EXIT.drift, "drift");
  }

  expectNoDrift() {
    return this.#expectReport(EXIT.success, "drift");
  }

  /** The planned changes, each in a few words. */
  async plan(flags = "") {
    return (await this.json(`plan ${flags}`.trim())).changes.map(summaryOf);
  }

  /** Returns the apply's writes, since `writes()` then speaks of the plan that followed it. */
  async applyAndExpectEmptyPlan(flags = "") {
    await this.expectSuccess(`apply --auto-approve ${flags}`.trim());
    const writes = this.writes();
    this.world.showAllWrites();
    expect(await this.plan(flags)).toEqual([]);
    return { writes };
  }

  /** Leaves the manifest applied and the devices enrolled, with nothing to plan. */
  async givenApplied(manifest, devices = {}) {
    this.declare(manifest);
    await this.applyAndExpectEmptyPlan();
    if (Object.keys(devices).length === 0) return;
    const accounts = await this.accounts();
    for (const [name, ids] of Object.entries(devices)) {
      const user = name.includes("@") ? name : accounts.find((account) => account.name === name)?.userId;
      for (const androidId of [ids].flat()) this.act({ do: "enroll", user, androidId });
    }
    await this.applyAndExpectEmptyPlan();
  }

  /** The last command's writes, sorted, each with the device and app that it names. */
  writes() {
    const writes = this.calls.filter((call) => call.verb !== "GET");
    return writes.map(({ name, params }) => [name, ...params.slice(2)].join(" ")).sort();
  }

  count(name) {
    return this.calls.filter((call) => call.name === name).length;
  }

  async accounts() {
    return JSON.parse((await cli(this.#words("show --format json"), { env: this.env })).stdout).accounts;
  }

  async userId(name) {
    return (await this.accounts()).find((account) => account.name === name)?.userId;
  }

  act(action) {
    act(this.world, { enterprise: this.id, ...action });
  }

  async tamper(name, action) {
    this.act({ user: name.includes("@") ? name : await this.userId(name), ...action });
  }

  enroll(name, androidId) {
    return this.tamper(name, { do: "enroll", androidId });
  }

  users() {
    return [...this.world.users.entries()].map(([, user]) => user);
  }

  /** An account that was made elsewhere. */
  addUser(accountIdentifier, more = {}) {
    const user = { id: this.world.nextId(), accountType: "userAccount", accountIdentifier, ...more };
    this.world.users.set(`${this.id}/${user.id}`, user);
    this.world.userIds.set(`${this.id}/${accountIdentifier}`, user.id);
    return user.id;
  }

  person(email) {
    return this.world.people.get(this.world.personId(email));
  }

  isEnabled(email, androidId) {
    return this.world.devices
      .get(`${this.id}/${this.person(email).id}`)
      .find((device) => device.androidId === androidId).enabled;
  }

  policy(androidId, userId = "") {
    return this.world.policies.get(this.world.policyKey(this.id, userId, androidId));
  }

  setPolicy(androidId, policy) {
    this.world.policies.set(this.world.policyKey(this.id, "", androidId), policy);
  }

  apps(androidId, userId = "") {
    return (this.policy(androidId, userId)?.productPolicy ?? []).map((entry) => entry.productId.slice(4)).sort();
  }

  intercept(choose) {
    this.sandbox.conditions.intercept = (call) => {
      const choice = choose?.(call);
      if (typeof choice === "object") this.madeUpReplies.add(choice);
      return choice;
    };
  }
}

/** `database`: a URL, or "embedded". By default, enterprises share one database, behind a session pooler. */
export async function fleet({ switches = {}, database = inject("pooledUrl") } = {}) {
  const made = new Fleet();
  const faults = [];
  await made.sandbox.listen();
  made.sandbox.conditions.onReply = (call, reply) => {
    made.calls.push({ ...call, status: reply.status });
    faults.push(...departures(call, made.madeUpReplies.has(reply) ? { status: 500 } : reply));
  };
  made.env = {
    EMMCTL_API_URL: made.sandbox.url,
    EMMCTL_ACCESS_TOKEN: "test",
    EMMCTL_TIME_SCALE: "0.002",
    EMMCTL_ACTOR: "tester",
    ...(database !== "embedded" && { EMMCTL_DATABASE_URL: database }),
  };
  for (const [name, setting] of Object.entries(switches)) made.act({ do: "setSwitch", name, setting });
  onTestFinished(async () => {
    await made.sandbox.close();
    expect([...new Set(faults)]).toEqual([]);
  });
  return made;
}
