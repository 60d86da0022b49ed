import { mkdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { EXIT } from "../support/exit-codes.js";
import { CHROME, fleet, googleError, manyAccounts } from "../support/fleet.js";

const SECRET = "hunter2-secret";
const headingOf = (html) => /<h1.*?>(.*)<\/h1>/.exec(html)?.[1];

async function editedFleet() {
  const f = await fleet();
  f.env.KEY = SECRET;
  await f.givenApplied({ accounts: { ana: { productSet: "base" } } }, { ana: "a1" });
  const base = { apps: { [CHROME]: { config: { key: { $env: "KEY" } } } } };
  f.declare({ productSets: { base }, accounts: { ana: { productSet: "base" } } });
  return f;
}

test.each([
  ["plan", "Plan: 0 to create, 1 to update, 0 to delete."],
  ["apply --auto-approve", "Applied: 1 change done."],
  ["drift", "No drift. Google matches what was last applied."],
  ["status", "Status of 1 device: 0 ok, 0 failing, 1 unknown."],
])("%s prints one page, or writes it beside another format", async (command, heading) => {
  const { code, stdout } = await (await editedFleet()).run(`${command} --format html`);
  expect([code, headingOf(stdout)]).toEqual([EXIT.success, heading]);
  expect(stdout).toMatch(/^<!doctype html>.*<\/html>\n$/s);
  expect(stdout).not.toContain(SECRET);

  const f = await editedFleet();
  expect(await f.json(`${command} --html ${f.path("page.html")}`)).toMatchObject({ format: 1 });
  expect(headingOf(readFileSync(f.path("page.html"), "utf8"))).toBe(heading);
});

test("a saved plan shows as the same page", async () => {
  const f = await editedFleet();
  const { stdout } = await f.run(`plan --format html --out ${f.path("p.plan")}`);
  expect((await f.run(`show --plan ${f.path("p.plan")} --format html`)).stdout).toBe(stdout);
});

test.each(["show", "history", "validate", "forget ana", "enroll ana"])(
  "%s has no HTML, and says so before it acts",
  async (command) => {
    const f = await editedFleet();
    expect(await f.expectRefusal(`${command} --format html`)).toContain(
      "Only plan, apply, drift, status and show --plan",
    );
  },
);

test.each([
  ["emmctl.yaml", "must end in .html"],
  ["missing/page.html", "folder must exist"],
  ["emmctl.yaml/page.html", "folder must exist"],
  ["folder.html", "is a folder"],
])("--html %s is refused before anything is applied", async (name, reason) => {
  const f = await editedFleet();
  mkdirSync(f.path("folder.html"));
  expect(await f.expectRefusal(`apply --auto-approve --html ${f.path(name)}`)).toContain(reason);
});

test.each([
  ["text", { stdout: 1, stderr: 0 }],
  // The report then goes to a file, so the log would not have it otherwise.
  ["html", { stdout: 1, stderr: 1 }],
])("as %s, the reason that an apply stopped reaches the log once", async (format, expected) => {
  const f = await fleet();
  f.declare({ accounts: manyAccounts(3) });
  f.intercept(({ verb }) => (verb === "GET" ? undefined : googleError(401, "authError")));
  const { stdout, stderr } = await f.run(`apply --auto-approve --format ${format}`);
  const timesIn = (text) => text.split("does not accept the credentials").length - 1;
  expect({ stdout: timesIn(stdout), stderr: timesIn(stderr) }).toEqual(expected);
});
