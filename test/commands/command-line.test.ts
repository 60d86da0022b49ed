import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildProgram } from "../../cmd/program.js";
import { cli, launch, ROOT, scratch } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet } from "../support/fleet.js";

const pathsOf = (command, path = []) => [
  path,
  ...command.commands.flatMap((each) => pathsOf(each, [...path, each.name()])),
];

const program = await buildProgram({ io: {} });

test.each(pathsOf(program).map((path) => [path]))("%j --help has an example", async (path) => {
  expect(await cli([...path, "--help"])).toMatchObject({
    code: EXIT.success,
    stdout: expect.stringMatching(new RegExp(`Examples?:\n  emmctl ${path.join(" ")}`)),
  });
});

test("--version is the package's", async () => {
  expect((await launch("--version").ended).stdout).toBe(
    `${JSON.parse(readFileSync(join(ROOT, "package.json"))).version}\n`,
  );
});

test.each([
  ["aply", "Did you mean apply?"],
  ["plan --targt x", "Did you mean --target?"],
  ["plan -f a -f b", "A run handles one enterprise"],
  ["plan --rate fast", "must be a number"],
  ["plan --allow-removals 1.5", "must be a whole number"],
  ["plan --format csv", "Only `show` has --format csv"],
  ["plan extra", "too many arguments"],
  ["plan", "Name the manifest with -f PATH"],
  ["validate -f nowhere.yaml", "cannot read nowhere.yaml: there is no such file"],
  ["init --enterprise a/b", "is not an enterprise id"],
])("`%s` exits 1 with: %s", async (line, message) => {
  expect(await cli(line)).toEqual({ code: EXIT.failure, stdout: "", stderr: expect.stringContaining(message) });
});

describe("init", () => {
  async function init(folder) {
    const { stdout } = await cli(`init ${folder} --enterprise LC1 --format json`);
    return JSON.parse(stdout).file;
  }

  test.each(["a", "b/deep"])("writes a valid manifest into the new folder %s", async (name) => {
    const file = await init(join(scratch(), name));
    expect(await cli(`validate -f ${file}`)).toMatchObject({ code: EXIT.success, stderr: "" });
  });

  test("gives each manifest a salt of its own", async () => {
    const saltOf = (file) => /identifierSalt: "(\w{32})"/.exec(readFileSync(file, "utf8"))[1];
    expect(saltOf(await init(scratch()))).not.toBe(saltOf(await init(scratch())));
  });

  test("never overwrites", async () => {
    const folder = scratch();
    await init(folder);
    expect(await cli(`init ${folder} --enterprise LC1`)).toMatchObject({
      code: EXIT.failure,
      stderr: expect.stringContaining("its salt must not be lost"),
    });
  });
});

async function withAccountToCreate() {
  const f = await fleet();
  f.declare({ accounts: { ana: {} } });
  return f;
}

describe("apply's question", () => {
  test("cannot be asked without a terminal, so the error names the flag", async () => {
    const f = await withAccountToCreate();
    expect(await f.expectRefusal("apply")).toContain("Add --auto-approve");
    expect(await f.expectRefusal("drift")).toContain("has never seen");
  });

  test("takes anything but yes as a no, and stores nothing", async () => {
    const f = await withAccountToCreate();
    expect(await f.expectRefusal("apply", { answer: "y" })).toContain("Cancelled. Nothing was changed.");
    expect(await f.expectRefusal("drift")).toContain("has never seen");
  });

  test("takes yes, and is not asked once nothing is left to do", async () => {
    const f = await withAccountToCreate();
    expect(await f.json("apply", { answer: "yes" })).toMatchObject({ changes: [{ status: "done" }] });
    expect(await f.run("apply")).toMatchObject({ code: EXIT.success, stdout: "No changes.\n" });
  });
});

test("a plan is coloured on a terminal", async () => {
  const f = await withAccountToCreate();
  expect((await f.run("plan", { terminal: 80 })).stdout).toContain("\x1b[32m+ create account ana\x1b[0m");
});

test.each([
  ["without a terminal", "plan", {}],
  ["in Markdown", "plan --format markdown", { terminal: 80 }],
  ["under NO_COLOR", "plan", { terminal: 40, env: { NO_COLOR: "1" } }],
])("a plan has no colour %s", async (_, line, options) => {
  const f = await withAccountToCreate();
  expect((await f.run(line, options)).stdout).not.toContain("\x1b");
});

test("a plan is wrapped to the terminal's width", async () => {
  const f = await withAccountToCreate();
  const { stdout } = await f.run("plan", { terminal: 40, env: { NO_COLOR: "1" } });
  expect(Math.max(...stdout.split("\n").map((line) => line.length))).toBeLessThanOrEqual(40);
});
