import { expect, test } from "vitest";
import { importsOf, readImports } from "../../scripts/imports.mjs";

const loaded = (target) => ({ target, isTypeOnly: false });

test.each([
  ["a package", 'import pg from "pg";', loaded("pg")],
  ["a file, by its source's path", 'import { a } from "../util/a.js";', loaded("src/util/a.ts")],
  ["an import over several lines", 'import {\n  a,\n  b,\n} from "pg";', loaded("pg")],
  ["an import for its effect", 'import "pg";', loaded("pg")],
  ["a re-export", 'export * from "./a.js";', loaded("src/store/a.ts")],
  ["an import of types alone", 'import type { A } from "pg";', { target: "pg", isTypeOnly: true }],
  ["an inline type, which still loads its file", 'import { type A } from "pg";', loaded("pg")],
  ["a lazy import", 'const a = await import(\n  "./a.js"\n);', { target: "src/store/a.ts", isLazy: true }],
])("the scanner finds %s", (_, text, found) => {
  expect(importsOf("src/store/store.ts", text)).toEqual([found]);
});

test.each([
  ["an exported text", 'export const NAME = "pg";'],
  ["an import in a comment", '// import pg from "pg";'],
])("the scanner passes over %s", (_, text) => {
  expect(importsOf("src/store/store.ts", text)).toEqual([]);
});

test("the scanner reads the command line and every depth of the source", () => {
  expect([...readImports().keys()]).toEqual(expect.arrayContaining(["cmd/emmctl.ts", "src/engine/plan/compare.ts"]));
});
