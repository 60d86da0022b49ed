// Start-up time is mostly the loading of code, so these tests check what a real process loads.
import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { buildProgram } from "../../cmd/program.js";
import { launch, ROOT, scratch } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet } from "../support/fleet.js";

const { outputs } = JSON.parse(readFileSync(join(ROOT, "build/metafile.json"), "utf8"));

/** `start` launches emmctl with the given variables. Node's coverage report then lists every file that it ran. */
async function loadedBy(start) {
  const folder = scratch();
  const { code, stderr } = await start({ NODE_V8_COVERAGE: folder }).ended;
  expect(code, stderr).toBe(EXIT.success);
  const scripts = readdirSync(folder).flatMap((name) => JSON.parse(readFileSync(join(folder, name), "utf8")).result);
  const urls = scripts.map((script) => script.url).filter((url) => url.startsWith("file:"));
  const paths = urls.map((url) => relative(ROOT, fileURLToPath(url)));
  const files = paths.flatMap(sourcesOf);
  const packages = files.flatMap((file) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? []);
  return {
    files,
    chunks: paths.filter((path) => path.startsWith("dist/")),
    packages: [...new Set(packages)].sort(),
    library: files.filter((file) => file.startsWith("src/")).sort(),
    commands: files.filter((file) => file.startsWith("cmd/commands/") && file !== "cmd/commands/index.js"),
  };
}

/** What the build joined into a file. One from a dependency stands for itself. */
function sourcesOf(file) {
  return outputs[file] ? Object.keys(outputs[file].inputs).map((source) => source.replace(/^build\//, "")) : [file];
}

test.each(["--help", "--version"])("%s loads no command, one small helper, and only commander", async (flag) => {
  const loaded = await loadedBy((env) => launch(flag, { env }));
  expect(loaded).toMatchObject({ packages: ["commander"], library: ["src/util/runner.js"], commands: [] });
});

test("a command's --help loads no other command", async () => {
  const loaded = await loadedBy((env) => launch("plan --help", { env }));
  expect(loaded.commands).toEqual(["cmd/commands/plan.js"]);
});

test("no command's --help loads more than commander and five small helpers", async () => {
  const namesUnder = (parent) => parent.commands.flatMap((command) => [command.name(), ...namesUnder(command)]);
  // A command's file is loaded when the command line holds its name, so one process loads them all.
  const everyName = namesUnder(await buildProgram({ io: {} }));
  const loaded = await loadedBy((env) => launch([...everyName, "--help"], { env }));
  expect(loaded.commands).toContain("cmd/commands/sandbox/tamper.js");
  expect(loaded.packages).toEqual(["commander"]);
  expect(loaded.library).toEqual([
    "src/util/advice.js",
    "src/util/duration.js",
    "src/util/errors.js",
    "src/util/runner.js",
    "src/util/text.js",
  ]);
});

// It is slow to load. Only saved plans, state exports and the built-in sandbox need it.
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

test("validate loads few chunks, and no database, Google client or schema compiler", async () => {
  const f = await fleet();
  f.declare({ accounts: { ana: {} } });
  const loaded = await loadedBy((env) => f.launch("validate", env));
  expect(loaded.chunks.length).toBeLessThan(20);
  expect(loaded.packages).toEqual(["ajv", "commander", "csv-parse", "diff", "yaml"]);
  expect(loaded.files.filter((file) => file.includes("/ajv/") && !file.includes("/runtime/"))).toEqual([]);
});
