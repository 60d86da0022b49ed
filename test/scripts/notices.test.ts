import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { noticesOf } from "../../scripts/build/notices.mjs";

/** The notices of a bundle that holds a file of ours, and one from a package with these files. */
function noticesWith(files) {
  const root = mkdtempSync(join(tmpdir(), "emmctl-test-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const folder = join(root, "node_modules/outer/node_modules/@scope/inner");
  mkdirSync(folder, { recursive: true });
  const all = { "package.json": '{ "name": "@scope/inner", "version": "1.2.3" }', ...files };
  for (const [name, text] of Object.entries(all)) writeFileSync(join(folder, name), text);
  return noticesOf({ outputs: { "dist/a.js": { inputs: { "build/src/a.js": {}, [`${folder}/lib/a.js`]: {} } } } });
}

test("a bundled package is named, with its licence and its notice", () => {
  const notices = noticesWith({ "LICENSE.md": "The terms.", NOTICE: "The credits.", "README.md": "The manual." });
  expect(notices).toMatch(/@scope\/inner 1\.2\.3\n\nThe terms\.\nThe credits\.$/);
});

test("a bundled package with no licence stops the build", () => {
  expect(() => noticesWith({ NOTICE: "The credits." })).toThrow("has no licence file");
});
