// Most tests run the sources. These compare what the build made of them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as library from "../../src/index.js";
import { cli, launch, ROOT, scratch } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");

test("the library has the exports of its source", async () => {
  const built = await import(join(ROOT, "dist/src/index.js"));
  expect(Object.keys(built).sort()).toEqual(Object.keys(library).sort());
});

test("the types declare every export, need no package, and hold no any", () => {
  const types = read("dist/src/index.d.ts").replaceAll(/\/\*.*?\*\//gs, "");
  const declared = [...types.matchAll(/^export declare \w+ (\w+)/gm)].map(([, name]) => name);
  const exported = [...read("src/index.ts").matchAll(/\{(.*?)\}/gs)].flatMap(([, names]) => names.match(/\w+/g));
  expect(declared.sort()).toEqual(exported.filter((name) => name !== "type").sort());
  expect(types).not.toMatch(/\b(import|any)\b/);
});

test("no source is in two files, so a class is the same in every chunk", () => {
  const { outputs } = JSON.parse(read("build/metafile.json"));
  const sources = Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs));
  expect(sources).toContain("build/src/util/errors.js");
  expect(sources).toEqual([...new Set(sources)]);
});

test("the generated validator reports what the source's does, in every section", async () => {
  const folder = scratch({
    "emmctl.yaml": `version: 2
enterprise: { id: LC01abcdef, identifierSalt: short, colour: red }
guards: []
productSets:
  base: { apps: { com.example.chat: { install: forcd, config: { key: { $env: [] } } } } }
accounts:
  ana: { type: robot, devices: { phone: {} }, generation: 01 }
  ben:
assignments: [{ productSet: [] }]
rosters: [{ ldap: { url: 1 } }]
directory: { mode: all }
acounts: {}
`,
  });
  const line = `validate -f ${folder} --format json`;
  const [built, source] = await Promise.all([launch(line).ended, cli(line)]);
  expect(built).toMatchObject({ code: EXIT.failure, stdout: source.stdout, stderr: source.stderr });
  expect(JSON.parse(built.stdout).errors.length).toBeGreaterThan(8);
});
