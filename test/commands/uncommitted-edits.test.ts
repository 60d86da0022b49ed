import { execFileSync } from "node:child_process";
import { appendFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { fleet } from "../support/fleet.js";

const apps = { "com.example.pos": { config: { ca: { $file: "ca.pem" } } } };

test.each([
  ["nothing", () => {}, undefined],
  ["a file that the manifest does not read", (f) => f.path("README.md", "edited"), undefined],
  ["the manifest", (f) => appendFileSync(f.path("emmctl.yaml"), "# edited\n"), true],
  ["a roster", (f) => appendFileSync(f.path("staff.csv"), "ben\n"), true],
  ["a $file", (f) => f.path("ca.pem", "another"), true],
  ["a new file", (f) => f.path("new é.yaml", "accounts: { cy: {} }"), true],
  ["a deleted file", (f) => rmSync(f.path("more.yaml")), true],
])("the history says whether %s was not committed, through a saved plan too", async (_, edit, expected) => {
  const f = await fleet();
  f.declare({ productSets: { till: { apps } }, rosters: [{ file: "staff.csv" }] });
  const files = { "staff.csv": "name\nana\n", "ca.pem": "certificate", "more.yaml": "accounts: {}", "README.md": "" };
  for (const [name, text] of Object.entries(files)) f.path(name, text);
  f.file = f.folder;
  const git = (...words) =>
    execFileSync("git", ["-C", f.folder, "-c", "user.name=t", "-c", "user.email=t@example.com", ...words]);
  git("init", "-q");
  git("add", ".");
  git("commit", "-qm", "x");
  edit(f);
  await f.expectSuccess(`plan --out ${f.path("fleet.plan")}`);
  await f.expectSuccess(`apply ${f.path("fleet.plan")}`);
  await f.expectSuccess("apply --auto-approve");
  const { runs } = await f.json("history --runs");
  expect(runs.map((run) => run.uncommittedEdits)).toEqual([expected, expected]);
  expect(runs[0].gitCommit).toBe(String(git("rev-parse", "HEAD")).trim());
});
