import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { EXECUTABLE } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet, manyAccounts } from "../support/fleet.js";

/** In `script`, `emmctl` is the built command on the fleet. */
function inShell(f, script) {
  const prelude = 'node=$0 program=$1 manifest=$2; emmctl() { "$node" "$program" "$@" -f "$manifest"; }';
  const options = { cwd: f.folder, env: { PATH: process.env.PATH, ...f.env } };
  return promisify(execFile)(
    "bash",
    ["--norc", "-c", `${prelude}; ${script}`, process.execPath, EXECUTABLE, f.file],
    options,
  ).then(
    (output) => ({ code: 0, ...output }),
    (failure) => failure,
  );
}

async function appliedFleet() {
  const f = await fleet();
  await f.givenApplied({ accounts: manyAccounts(300, () => ({ productSet: "base" })) });
  return f;
}

test("a result that its file has no room for is exit 1, with the cause", async () => {
  const f = await appliedFleet();
  for (const line of ["state export", "show", "explain --format json", "history", "plan --format html", "--help"]) {
    const { code, stderr } = await inShell(f, `ulimit -f 1; emmctl ${line} > out`);
    expect([code, ...stderr.split("\n")], line).toEqual([
      EXIT.failure,
      expect.stringMatching(/^Error: the output could not be written whole: .*\(EFBIG\)/),
      ...(line.endsWith("json") ? [expect.stringMatching(/^\{"error":\{"code":"output-lost"/)] : []),
      "",
    ]);
  }
  const toOwnFile = await inShell(f, "ulimit -f 1; emmctl state export --out backup.json");
  expect([toOwnFile.code, existsSync(f.path("backup.json"))]).toEqual([EXIT.failure, false]);
  const toFullDevice = await inShell(f, "emmctl show > /dev/full");
  expect(toFullDevice).toMatchObject({ code: EXIT.failure, stderr: expect.stringContaining("the disk is full") });
});

test("a file, a slow pipe and --out get the same whole result, and a reader may stop early", async () => {
  const f = await appliedFleet();
  const script =
    "set -eo pipefail; emmctl state export > a; emmctl state export | (sleep 1; cat) > b; emmctl state export --out c";
  expect((await inShell(f, `${script}; emmctl state export | head -1`)).code).toBe(EXIT.success);
  const [first, ...others] = ["a", "b", "c"].map((name) => readFileSync(f.path(name), "utf8"));
  expect(JSON.parse(first).accounts).toHaveLength(300);
  expect(others).toEqual([first, first]);
});
