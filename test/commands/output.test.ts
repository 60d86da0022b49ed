import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { buildProgram } from "../../cmd/program.js";
import { cli, scratch } from "../support/cli.js";
import { newDatabase } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { CHAT, fleet } from "../support/fleet.js";
import { takeUpExample } from "../support/starter.js";

test("a device's id stands beside its name, unless it is its name", async () => {
  const f = await fleet();
  f.path("r.csv", "name,device,androidId,productSet\nana,,00A1,base\nana,phone,b2,base\n");
  await f.givenApplied({ rosters: [{ file: "r.csv" }] }, { ana: ["00a1", "b2"] });
  for (const [line, unnamed, named] of [
    ["explain ana", "Device ana/a1\n", "Device ana/phone (b2)\n"],
    ["history ana", " ana/a1: done", " ana/phone (b2): done"],
    ["show ana", " 00a1 (product set base)", " b2 (phone, product set base)"],
  ]) {
    const { stdout } = await f.run(line);
    expect(stdout).toContain(unnamed);
    expect(stdout).toContain(named);
  }
});

test("import counts only what it imports, and records no run for nothing", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: {} } });
  const [ana, old] = [await f.userId("ana"), f.addUser("old")];
  const noteOf = async (line) => (await f.run(`import ${line}`)).stderr;
  expect(await noteOf(`ana --user-id ${ana}`)).toBe(
    'Nothing was imported. 1 account is managed already: "ana". There is nothing to add to the manifest.\n',
  );
  expect((await f.json("history --runs")).runs.map(({ command }) => command)).toEqual(["apply"]);

  const from = `--from ${f.path("m.csv", `name,userId\nana,${ana}\nold,${old}\n`)}`;
  expect(await noteOf(from)).toMatch(/^Imported 1 account. 1 account is managed already: "ana". Make this YAML/);
  expect(await noteOf(from)).toMatch(/^Nothing was imported. 2 accounts are managed already: "ana", "old". Make this/);
  expect(await f.json(`import ${from}`)).toMatchObject({
    accounts: [{ name: "ana" }, { name: "old" }],
    alreadyManaged: ["ana", "old"],
    alreadyDeclared: ["ana"],
  });
});

describe("the starter", () => {
  test.each(["directory", "file"])("adds no account to a fleet that is adopted into a %s", async (kind) => {
    const f = await fleet();
    const run = async (line) => expect(await cli(line, { env: f.env })).toMatchObject({ code: EXIT.success });
    const out = f.path("imported.yaml");
    await run(`init ${f.folder} --enterprise ${f.id}`);
    await run(`import old --user-id ${f.addUser("old")} --out ${out} -f ${kind === "file" ? f.file : f.folder}`);
    await run(`apply --auto-approve -f ${kind === "file" ? out : f.folder}`);
    expect([f.writes(), f.users().length]).toEqual([[], 1]);
  });

  test.each([0, 1])("has comments that make a valid account with %i devices", async (devices) => {
    const folder = scratch();
    await cli(`init ${folder} --enterprise LC1`);
    takeUpExample(`${folder}/emmctl.yaml`, { withDevice: devices > 0 });
    const { stdout } = await cli(`validate -f ${folder} --format json`);
    expect(JSON.parse(stdout)).toMatchObject({ accounts: 1, devices, warnings: [] });
  });
});

test("every command prints one JSON value under --format json", async () => {
  const f = await fleet();
  const printed = [];
  const run = async (line, { env = f.env, signal } = {}) => {
    const { code, stdout, stderr } = await cli(`${line} --format json -f ${f.file}`, { env, signal });
    expect(code, `${line}: ${stderr}`).toBe(EXIT.success);
    expect(() => JSON.parse(stdout), line).not.toThrow();
    printed.push(`${line} `);
    return JSON.parse(stdout);
  };
  const [plan, backup] = [f.path("a.plan"), f.path("backup.json")];
  await run(`init ${f.path("new")} --enterprise LC1`);
  f.act({ do: "addUser", email: "chen@example.com" });
  f.declare({ accounts: { ana: { productSet: "base" } }, rosters: [{ file: "staff.csv", google: {} }] });
  for (const line of [
    ...["roster pull", "validate", "explain", `plan --out ${plan}`, `show --plan ${plan}`, `apply ${plan}`],
    ...["apply --auto-approve", "drift", "status", "show", "show ana", "history", "history --runs", "doctor"],
    ...[
      "enroll ana",
      "enrollment-token --type user",
      "revoke ana --auto-approve",
      "probe --auto-approve",
      "state migrate",
      "state prune --older-than 400d --auto-approve",
    ],
    ...[`import old --user-id ${f.addUser("old")} --out ${f.path("new/old.yaml")}`, "forget old", "state export"],
  ]) {
    await run(line);
  }
  expect(await run(`state export --out ${backup}`)).toEqual({ file: backup });
  expect(JSON.parse(readFileSync(backup, "utf8")).enterprise).toBe(f.id);

  await run(`sandbox product ${CHAT} --track 1=beta`);
  await run("sandbox enroll ana --android-id a1");
  await run("apply --auto-approve");
  await run(`sandbox report ana --app ${CHAT} --ok`);
  await run(`sandbox tamper ana --remove-app ${CHAT}`);
  await run("sandbox serve", { env: {}, signal: AbortSignal.abort() });
  await run("sandbox reset", { env: {} });
  await run(`state import ${backup}`, { env: { ...f.env, EMMCTL_DATABASE_URL: await newDatabase() } });

  const namesOf = (command, path = "") =>
    command.commands.length > 0 ? command.commands.flatMap((each) => namesOf(each, `${path}${each.name()} `)) : [path];
  const names = namesOf(await buildProgram({ io: {} }));
  expect(names.filter((name) => !printed.some((line) => line.startsWith(name)))).toEqual([]);
});
