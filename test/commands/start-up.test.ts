// Start-up time is mostly the loading of code, so these tests check what a real process loads.
import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { buildProgram } from "../../cmd/program.js";
import { launch, ROOT, scratch } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet } from "../support/fleet.js";

/** `start` launches emmctl with the given variables. Node's coverage report then lists every file that it ran. */
async function loadedBy(start) {
  const folder = scratch();
  const { code, stderr } = await start({ NODE_V8_COVERAGE: folder }).ended;
  expect(code, stderr).toBe(EXIT.success);
  const scripts = readdirSync(folder).flatMap((name) => JSON.parse(readFileSync(join(folder, name), "utf8")).result);
  const urls = scripts.map((script) => script.url).filter((url) => url.startsWith("file:"));
  const packages = urls.flatMap((url) => /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(url)?.[1] ?? []);
  const files = urls.map((url) => relative(join(ROOT, "dist"), fileURLToPath(url)));
  return {
    packages: [...new Set(packages)],
    library: files.filter((file) => file.startsWith("src/")).sort(),
    commands: files.filter((file) => file.startsWith("cmd/commands/") && file !== "cmd/commands/index.js"),
  };
}

test.each(["--help", "--version"])("%s loads no command, none of the library, and only commander", async (flag) => {
  const loaded = await loadedBy((env) => launch(flag, { env }));
  expect(loaded).toEqual({ packages: ["commander"], library: [], commands: [] });
});

test("a command's --help loads no other command", async () => {
  const loaded = await loadedBy((env) => launch("plan --help", { env }));
  expect(loaded.commands).toEqual(["cmd/commands/plan.js"]);
});

test("no command's --help loads more than commander and four small helpers", async () => {
  const namesUnder = (parent) => parent.commands.flatMap((command) => [command.name(), ...namesUnder(command)]);
  // A command's file is loaded when the command line holds its name, so one process loads them all.
  const everyName = namesUnder(await buildProgram({ io: {} }));
  const loaded = await loadedBy((env) => launch([...everyName, "--help"], { env }));
  expect(loaded.commands).toContain("cmd/commands/sandbox/tamper.js");
  expect(loaded.packages).toEqual(["commander"]);
  expect(loaded.library).toEqual([
    "src/util/duration.js",
    "src/util/errors.js",
    "src/util/shell.js",
    "src/util/text.js",
  ]);
});

// It brings some 400 files with it. Only saved plans, state exports and the built-in sandbox need it.
test.each(["validate", "explain", "status", "plan", "apply --auto-approve"])(
  "`%s` does not load @effect/schema",
  async (line) => {
    const f = await fleet();
    await f.givenApplied({ accounts: { ana: {} } }, { ana: "a1" });
    f.declare({ accounts: { ana: { productSet: "lean" }, ben: {} } });
    const loaded = await loadedBy((env) => f.launch(line, env));
    expect(loaded.packages).toContain("yaml");
    expect(loaded.packages).not.toContain("@effect/schema");
  },
);
