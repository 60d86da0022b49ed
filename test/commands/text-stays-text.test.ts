import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { parse as parseCsv } from "csv-parse/sync";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { piecesWithoutRunnerCommands } from "../../src/util/runner.js";
import { cli } from "../support/cli.js";
import { fleet, googleError } from "../support/fleet.js";
import { devicesOf, POS, tillSet, tills } from "../support/tills.js";

const ACTS_ON_RUNNER = /^\s*::|##(vso)?\[/m;
const TRAP = "x\n::error::X\n ##[stop-commands]y ##vso[task.complete]";

/** The words that a shell makes of it. */
const wordsOf = (line) =>
  execFileSync("sh", ["-c", `printf '%s\\0' ${line}`], { encoding: "utf8" })
    .split("\0")
    .slice(0, -1);

test("no command prints a line that a CI runner would act on, and data reads back the same", async () => {
  const f = await fleet();
  const name = "::error::X ##[group]";
  f.declare({ productSets: { till: tillSet({ note: TRAP }) }, accounts: { ...tills(1), [name]: {} } });
  const expectText = async (line) => {
    const { stdout, stderr } = await f.run(line, {
      terminal: line.endsWith("text") ? 20 : undefined,
      env: { NO_COLOR: "1" },
    });
    expect(`${stdout}\n${stderr}`, line).not.toMatch(ACTS_ON_RUNNER);
    return stdout;
  };
  const inEveryFormat = async (...lines) => {
    for (const line of lines)
      for (const format of ["text", "json", "markdown", "html"]) await expectText(`${line} --format ${format}`);
  };
  await inEveryFormat("plan", "explain", "apply --auto-approve");
  await f.enroll("u1", "a1");
  await f.applyAndExpectEmptyPlan();
  await f.tamper("u1", { do: "report", package: POS, key: "::k", severity: "error", message: TRAP });
  await f.tamper("u1", { do: "editConfig", package: POS, set: { note: `${TRAP}!` } });
  await inEveryFormat("status", "drift --reveal", "history", "show", "show ##[x]");

  expect(JSON.parse(await expectText("status --format json")).devices[0].states[0].message).toBe(TRAP);
  expect(parse(await expectText("drift --as-yaml --reveal")).productSets["hotfix-1"].apps[POS].config.note).toBe(
    `${TRAP}!`,
  );
  expect(JSON.parse(await expectText("state export")).accounts.map((account) => account.name)).toContain(name);
  expect(parseCsv(await expectText("show --format csv"))[1][0]).toMatch(/^::error::X/);
});

test("the page's own style and script hold nothing that would be escaped", async () => {
  const f = await fleet();
  f.declare({ accounts: { ana: {} } });
  const { stdout } = await f.run(`plan --format html --html ${f.path("plan.html")}`);
  expect(stdout).toBe(readFileSync(f.path("plan.html"), "utf8"));
});

test("a runner's command is found wherever the output is cut into pieces", () => {
  const text = `a::b\n   ::x\n${"y".repeat(30)}::z ###[q] ##teamcity[r] #[s]`;
  const expected = `a::b\n   :\\u003ax\n${"y".repeat(30)}::z ###\\u005bq] ##teamcity\\u005br] #[s]`;
  expect([...piecesWithoutRunnerCommands(text)].join("")).toBe(expected);
  for (let cut = 0; cut <= text.length; cut++) {
    expect([...piecesWithoutRunnerCommands([text.slice(0, cut), text.slice(cut)])].join("")).toBe(expected);
  }
});

test("a blocker's advice is safe to paste, and has the run's -f in every format", async () => {
  const f = await fleet();
  const wave = "wave $(echo X) `emmctl show` it's ##[a]";
  const manifest = (names) => ({
    productSets: { till: tillSet(), next: { apps: { [POS]: { update: "highPriority" } } } },
    accounts: tills(2),
    assignments: { [wave]: { productSet: "next", where: { "account.name": names }, gate: {} } },
  });
  await f.givenApplied(manifest(["u1"]), devicesOf(2));
  f.declare(manifest(["u1", "u2"]));
  const { stdout } = await f.run("plan");
  expect(wordsOf(/Add (--skip-gate .*) to go on/.exec(stdout)[1])).toEqual(["--skip-gate", wave]);
  for (const format of ["text", "json", "markdown", "html"]) {
    const report = (await f.run(`plan --format ${format}`)).stdout.replace(/\s+/g, " ");
    expect(report, format).toContain(`emmctl status -f ${f.file}`);
  }
});

test.each(["-x", "a`b $(c) 'd' -- e"])("the advice for an account named %j can be run as it is", async (name) => {
  const f = await fleet();
  await f.givenApplied({ accounts: { [name]: { productSet: "base" } } }, { [name]: "a1" });
  const { stdout } = await f.run("revoke --android-id a1 --auto-approve");
  const { stderr } = await f.run("revoke --android-id a1 --undo --auto-approve");
  const advised = stdout.trim().split("\n").at(-1).trim();
  expect(stderr).toContain(`\`${advised}\``);
  const [, ...words] = wordsOf(advised.replace(" ID", " a1"));
  expect((await cli(words, { env: f.env })).stderr).toContain("is now let back in");
});

test("with --format json, the last line of stderr has a failure's code", async () => {
  const f = await fleet();
  const failureOf = async (line) => {
    const { code, stderr } = await f.run(`${line} --format json`);
    expect(code, line).toBe(1);
    return JSON.parse(stderr.trimEnd().split("\n").at(-1)).error;
  };
  f.declare({ accounts: { ana: {} } });
  expect(await failureOf("show nobody")).toEqual({
    code: "unknown-account",
    message: expect.stringContaining("nobody"),
  });
  expect((await f.run("show nobody")).stderr).not.toContain('"error"');
  expect(await failureOf("plan --rate none")).toMatchObject({ code: "usage" });
  expect(await failureOf("plam")).toMatchObject({ code: "usage" });
  f.intercept(() => googleError(403));
  expect(await failureOf("doctor")).toMatchObject({ code: "check-failed" });
  f.intercept((call) => (call.name === "users.insert" ? googleError(400) : undefined));
  expect(await failureOf("apply --auto-approve")).toMatchObject({ code: "apply-incomplete" });
  f.declare({ acounts: {} });
  expect(await failureOf("validate")).toMatchObject({ code: "invalid-file" });
});
