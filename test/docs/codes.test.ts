// The compiler finds the codes. In a copy of the source, every `code: string` is narrowed to a list of codes. A code
// outside the list is then a type error, however it travels, and so is one that is built or held in a plain string.

import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROOT } from "../support/cli.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const ROWS = [...read("docs/codes.md").matchAll(/^\| (`.*) \|$/gm)].map((match) => match[1].split(" | "));
const DOCUMENTED = ROWS.map(([code]) => code.replaceAll("`", ""));

/** The types allow these, but no user gets them: a gate that has passed, and a time-out that is caught at once. */
const NEVER_SHOWN = ["passed", "ETIMEDOUT"];

/** Where a code is only read back or handed on, and is not made: the file, its text, and what stands in for that. */
const HANDED_ON = [
  ["src/report/schema.ts", "code: required(S.String,", "code: required(S.String as unknown as S.Schema<Code>,"],
  ["src/google/enterprise-client.ts", 'codeOf(cause) ?? "google-failed"', '"google-failed"'],
];

/** Its `code` is Google's. */
const FOREIGN = "src/google/http/token-advice.ts";

function narrowed(path) {
  if (path === FOREIGN) return read(path);
  let text = read(path);
  for (const [file, from, to] of HANDED_ON) if (file === path) text = text.replace(from, to);
  return text.replaceAll(/\bcode: string\b/g, "code: Code").replaceAll(/\bcode: "[\w-]+"(?=,| })/g, "$& as const");
}

let copy;

function write(path, text) {
  mkdirSync(dirname(join(copy, path)), { recursive: true });
  writeFileSync(join(copy, path), text);
}

beforeAll(() => {
  copy = mkdtempSync(join(tmpdir(), "emmctl-codes-"));
  for (const name of ["node_modules", "schemas"]) symlinkSync(join(ROOT, name), join(copy, name));
  for (const name of ["package.json", "tsconfig.json"]) write(name, read(name));
  const sources = ["src", "cmd"]
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((path) => `${folder}/${path}`))
    .filter((path) => path.endsWith(".ts"));
  for (const path of sources) write(path, narrowed(path));
});

afterAll(() => rmSync(copy, { recursive: true }));

/** What the compiler refuses if only these codes exist. */
function typeErrors(codes, addedSource = "") {
  write("src/code.d.ts", `type Code = ${codes.map((code) => JSON.stringify(code)).join(" | ")};`);
  write("src/added.ts", addedSource);
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  const { stdout, stderr, status } = spawnSync(
    process.execPath,
    [tsc, "--noEmit", "--pretty", "false", "--noErrorTruncation", "--noUnusedLocals", "false"],
    { cwd: copy, encoding: "utf8" },
  );
  return status === 0 ? [] : `${stdout}${stderr}`.split(/^(?=\S)/m);
}

test("every code that the source gives has a row in docs/codes.md", () => {
  expect(typeErrors([...DOCUMENTED, ...NEVER_SHOWN])).toEqual([]);
});

test("every row is of a code that the source gives", () => {
  // With no code allowed, the errors name them all. Comparing with a code (TS2367) does not give it.
  const errors = typeErrors(["?"]).filter((error) => !error.includes("TS2367"));
  expect(DOCUMENTED.filter((code) => !errors.some((error) => error.includes(`"${code}"`)))).toEqual([]);
});

test("a code has one row, with its kind, its meaning and a remedy", () => {
  expect(DOCUMENTED).toEqual([...new Set(DOCUMENTED)]);
  const kinds = expect.stringMatching(/^(error|blocker|warning)(, (error|blocker|warning))*$/);
  const sentence = expect.stringMatching(/\.$/);
  for (const row of ROWS) expect(row).toEqual([expect.any(String), kinds, sentence, sentence]);
});

test("an undocumented code is found, however it is made", () => {
  const imports = [
    'import { EmmctlError } from "./util/errors.js";',
    'import { warning as warn } from "./engine/plan/findings.js";',
    'import type { Notice } from "./model/report.js";',
  ].join(" ");
  const ways = [
    'new EmmctlError("unheard-of", "");',
    'new EmmctlError(["too", "large"].join("-"), "");',
    'export const through = (name: string) => new EmmctlError(name, "");',
    'export class Own extends EmmctlError { constructor() { super("unheard-of", ""); } }',
    'warn(Math.random() > 0.5 ? "revoked" : "unheard-of", "");',
    'export const listed: Notice[] = ["unheard-of"].map((code) => ({ code, message: "" }));',
    'export const foreign = (error: NodeJS.ErrnoException): Notice => ({ code: error.code ?? "file", message: "" });',
  ];
  const errors = typeErrors([...DOCUMENTED, ...NEVER_SHOWN], [imports, ...ways].join("\n"));
  const isRefused = (line) => errors.some((error) => error.startsWith(`src/added.ts(${line},`) && /Code/.test(error));
  expect(ways.filter((_, index) => !isRefused(index + 2))).toEqual([]);
});
