import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { buildProgram } from "../../cmd/program.js";
import { PICTURED_TITLE, runDemo } from "../../scripts/demo-steps.mjs";
import { toSvg } from "../../scripts/svg.mjs";
import { STATES } from "../../src/identity/lifecycle.js";
import { SWITCHES } from "../../src/sandbox/switches.js";
import { escapeForRegExp } from "../../src/util/text.js";
import { cli, ROOT } from "../support/cli.js";
import { newDatabase, sql, uniqueName } from "../support/database.js";
import { fleet } from "../support/fleet.js";
import { HEAD, load } from "../support/manifests.js";
import { takeUpExample } from "../support/starter.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const ALL = PAGES.map(read).join("\n");
const captures = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const blocks = (language) => captures(ALL, new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"));
const shellLines = blocks("sh")
  .flatMap((block) => block.split("\n"))
  .map((line) => line.replace(/ +#.*/, ""));
const commandsOf = (command) => [command, ...command.commands.flatMap(commandsOf)];
const program = () => buildProgram({ io: { stdout: { write() {} }, stderr: { write() {} } } });

/** Throws on an unknown command or flag, or a bad value, without running anything. */
async function parse(line) {
  const parser = await program();
  for (const command of commandsOf(parser)) if (command.commands.length === 0) command.action(() => {});
  parser.parse(line.replaceAll("'", "").split(" ").slice(1), { from: "user" });
}

test("every command line in the docs and in --help is one that emmctl takes", async () => {
  const pathOf = (command) => (command.parent ? [...pathOf(command.parent), command.name()] : []);
  const helps = await Promise.all(commandsOf(await program()).map((command) => cli([...pathOf(command), "--help"])));
  const inline = captures(ALL, /`(emmctl [^`]+)`/g).filter(
    (line) => line !== "emmctl init" && !line.endsWith(" --help"),
  );
  const lines = [
    ...shellLines,
    ...inline,
    ...helps.flatMap(({ stdout }) => captures(stdout, /^ {2}(emmctl .*)/gm)),
  ].filter((line) => line.startsWith("emmctl "));
  expect(lines.length).toBeGreaterThan(80);
  for (const line of lines) await expect(parse(line), line).resolves.toBeUndefined();
  await expect(parse("emmctl plan --nonsense")).rejects.toThrow();
});

test("every npm script that they name exists", () => {
  expect(Object.keys(JSON.parse(read("package.json")).scripts)).toEqual(
    expect.arrayContaining(captures(ALL, /npm run (\w+)/g)),
  );
});

test.each(blocks("yaml").map((text, index) => [index, text]))("manifest %i is valid, without a warning", (_, text) => {
  const files = {
    "m.yaml": text.startsWith("version") ? text : HEAD + text,
    "kiosks.csv": read("examples/kiosks/kiosks.csv"),
    "certs/ca.pem": "certificate",
    "export.csv": "userPrincipalName,displayName,type,accountEnabled\nann@example.com,Ann Berg,Member,True\n",
  };
  expect(load(files).warnings).toEqual([]);
});

test("the JSON, the SQL and the JavaScript work", async () => {
  expect(new Ajv().validate(JSON.parse(read("schemas/plan.schema.json")), JSON.parse(blocks("json")[0]))).toBe(true);
  const database = await newDatabase();
  const f = await fleet({ database });
  await cli(`init ${f.path("fleet")} --enterprise LC01example`);
  takeUpExample(f.path("fleet/emmctl.yaml"));
  mkdirSync(f.path("node_modules"));
  symlinkSync(ROOT, f.path("node_modules/emmctl"));
  const { stdout } = await promisify(execFile)(process.execPath, [f.path("example.mjs", blocks("js")[0])], {
    cwd: f.folder,
    env: f.env,
  });
  expect(stdout).toContain("Applied: 1 change done.");

  const [query, grants] = blocks("sql");
  const role = uniqueName("reader");
  const ownGrants = grants.replaceAll("emmctl_reader", role).replaceAll("emmctl_writer", "postgres");
  await sql(database, `create role ${role} login password 'p'; ${ownGrants}`);
  expect(await sql(database.replace(/\/\/.*@/, `//${role}:p@`), query)).toMatchObject([{ name: "first-user" }]);
});

test("every flag, manifest key, variable and switch is documented", async () => {
  const keysOf = (schema) =>
    typeof schema === "object" && schema !== null
      ? [...Object.keys(schema.properties ?? {}), ...Object.values(schema).flatMap(keysOf)]
      : [];
  const source = readdirSync(join(ROOT, "src"), { recursive: true })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => read(`src/${path}`));
  const names = [
    ...commandsOf(await program()).flatMap((command) => command.options.map((option) => option.long)),
    ...keysOf(JSON.parse(read("schemas/manifest.schema.json"))),
    ...captures(source.join(), /(EMMCTL_\w+)/g),
    ...captures(source.join(), /(?:\bblocker|#doubt)\(\s*"([\w-]+)"/g),
    ...Object.entries(SWITCHES).flat(2),
  ];
  expect(
    [...new Set(names)].filter(
      (name) => name !== "--version" && !new RegExp(`[\` ]${escapeForRegExp(name)}[\` :,\n]`).test(ALL),
    ),
  ).toEqual([]);
});

test("the picture of an account's states has the moves of the table, and no others", () => {
  const inTable = Object.entries(STATES).flatMap(([from, { moves }]) =>
    Object.entries(moves).flatMap(([move, to]) => (to === from ? [] : `${from} --> ${to}: ${move}`)),
  );
  expect(captures(blocks("mermaid")[0], /^ +(\w+ --> \w.*)/gm).sort()).toEqual(inTable.sort());
});

test.each(PAGES)("the links and paths in %s lead somewhere", (page) => {
  const anchorsOf = (path) =>
    captures(read(path), /^#+ (.*)/gm).map((heading) => heading.toLowerCase().replaceAll(",", "").replaceAll(" ", "-"));
  const isBroken = (link) => {
    const [file, anchor] = link.split("#");
    const path = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, path)) || (anchor && !anchorsOf(path).includes(anchor));
  };
  expect(captures(read(page), /\]\(([^)]+)\)/g).filter(isBroken)).toEqual([]);
  expect(
    captures(read(page), /`((?:src|test|cmd|schemas)\/[^`]*)`/g).filter((path) => !existsSync(join(ROOT, path))),
  ).toEqual([]);
  if (page !== "README.md") expect(read("README.md")).toContain(`](${page})`);
});

test("the demo runs, and the README's picture of a plan is its output (run `npm run picture`)", () => {
  const step = runDemo({ capture: true }).find(({ title }) => title === PICTURED_TITLE);
  expect(read("docs/plan.svg")).toBe(toSvg(step));
});
