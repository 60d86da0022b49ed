import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { cli, launch } from "../support/cli.js";
import { newDatabase } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { CHAT, CHROME, fleet } from "../support/fleet.js";
import { takeUpExample } from "../support/starter.js";

const AFTER = { ana: { productSet: "lean" }, ben: { productSet: "base" }, dee: {} };

/** A saved plan that updates ana's device, deletes cy and creates dee. */
async function saved(switches = {}) {
  const f = await fleet({ switches });
  await f.givenApplied(
    { accounts: { ana: { productSet: "base" }, ben: { productSet: "base" }, cy: {} } },
    { ana: "a1" },
  );
  f.declare({ accounts: AFTER });
  const out = f.path("reviewed.plan");
  await f.expectSuccess(`plan --out ${out}`);
  const apply = () => {
    f.calls = [];
    return cli(`apply ${out}`, { env: f.env });
  };
  const expectRefusal = async () => {
    const { code, stderr } = await apply();
    expect(code).toBe(EXIT.failure);
    expect(f.writes()).toEqual([]);
    return stderr;
  };
  return { f, out, apply, expectRefusal };
}

test.each(["asWritten", "defaultsAdded"])(
  "it does what was reviewed exactly once, whatever the manifest says by then (%s)",
  async (policyReadBack) => {
    const { f, apply, expectRefusal } = await saved({ policyReadBack });
    writeFileSync(f.file, "not: [a manifest");
    expect((await apply()).code).toBe(EXIT.success);
    expect(f.writes()).toEqual(["devices.update a1", "users.delete", "users.insert"]);
    expect(await expectRefusal()).toContain("already applied, by tester");
    f.declare({ accounts: AFTER });
    expect(await f.plan()).toEqual([]);
  },
);

test.each([
  [
    "a policy is edited",
    (f) => f.tamper("ana", { do: "addApp", package: "com.example.game" }),
    'the device a1 of "ana" has changed at Google',
  ],
  ["the device vanishes", (f) => f.tamper("ana", { do: "removeDevice" }), 'the device a1 of "ana" no longer needs'],
  ["a device enrols under the account to delete", (f) => f.enroll("cy", "c1"), '"cy" now needs another change'],
  [
    "the account to delete is forgotten",
    (f) => f.expectSuccess("forget cy"),
    '"cy" no longer needs its planned delete',
  ],
  [
    "another apply changes the store",
    (f) => f.expectSuccess("apply --auto-approve --target dee"),
    "another apply has changed the store since",
  ],
  [
    "the store is another one",
    async (f) => Object.assign(f.env, { EMMCTL_DATABASE_URL: await newDatabase() }),
    "is not the one that the plan saw",
  ],
  [
    "it is pointed at Google",
    (f) => Object.assign(f.env, { EMMCTL_API_URL: undefined, EMMCTL_ACCESS_TOKEN: undefined }),
    "must be applied the same way",
  ],
])("it is refused when %s", async (_, change, message) => {
  const { f, expectRefusal } = await saved();
  await change(f);
  expect(await expectRefusal()).toContain(message);
});

test("it does only what was reviewed after an empty apply and unrelated enrolments", async () => {
  const { f, apply } = await saved();
  await f.expectSuccess("apply --auto-approve --target ben");
  await f.expectSuccess("enroll newcomer --create --product-set base");
  await f.enroll("ben", "b1");
  await f.enroll("ana", "a2");
  expect((await apply()).code).toBe(EXIT.success);
  expect(f.writes()).toEqual(["devices.update a1", "users.delete", "users.insert"]);
});

test.each(["asWritten", "defaultsAdded"])("it holds no local path (%s)", async (policyReadBack) => {
  const { f, out } = await saved({ policyReadBack });
  expect(readFileSync(out, "utf8")).not.toContain(f.folder);
});

test("a change to a hidden value makes it stale", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "lean" } } }, { ana: "a1" });
  const setPin = (valueString) =>
    f.setPolicy("a1", {
      productPolicy: [
        { productId: `app:${CHROME}`, managedConfiguration: { managedProperty: [{ key: "pin", valueString }] } },
      ],
    });
  setPin("1111");
  await f.expectSuccess(`plan --out ${f.path("p")}`);
  setPin("2222");
  expect(await f.expectRefusal(`apply ${f.path("p")}`)).toContain("has changed at Google");
});

test("show --plan renders it in each format, with no manifest, store or credentials", async () => {
  const { f, out } = await saved();
  for (const format of ["text", "json", "markdown", "html"]) {
    expect((await cli(`show --plan ${out} --format ${format}`)).stdout).toBe(
      (await f.run(`plan --format ${format}`)).stdout,
    );
  }
});

test.each([
  ["cut short", (text) => text.slice(0, -40), "it is not JSON, or it is cut short"],
  ["edited", (text) => text.replace('"dee"', '"eve"'), "it has been changed since it was written"],
  [
    "of the wrong shape",
    (text) => text.replace('"cause":"manifest"', '"cause":7'),
    "it is damaged at plan.changes.0.cause",
  ],
  ["other JSON", () => "{}", "it is some other kind of JSON"],
  ["from a later release", (text) => text.replace(/"format":\d+/, '"format":99'), "Upgrade emmctl"],
])("a file that is %s gets a clear error", async (_, damage, message) => {
  const { out, expectRefusal } = await saved();
  writeFileSync(out, damage(readFileSync(out, "utf8")));
  expect(await expectRefusal()).toContain(message);
});

test("--out never overwrites a manifest", async () => {
  const { f } = await saved();
  expect(await f.expectRefusal(`plan --out ${f.file}`)).toContain("is not a plan file");
});

test("it finds the embedded store and the sandbox beside the manifest, with no -f", async () => {
  const f = await fleet();
  const inFolder = async (line) => (await launch(line, { cwd: f.folder }).ended).stdout;
  await inFolder("init fleet --enterprise LC1");
  takeUpExample(f.path("fleet/emmctl.yaml"));
  await inFolder("plan -f fleet --sandbox --out first.plan");
  expect(await inFolder("apply first.plan --sandbox")).toContain("Applied: 1 change done.");
  expect(await inFolder("plan -f fleet/emmctl.yaml --sandbox")).toBe("No changes.\n");
});

test("after a slow answer at the prompt, what moved meanwhile is not overwritten", async () => {
  const { f } = await saved();
  const answer = async () => {
    await f.tamper("ana", { do: "removeApp", package: CHAT });
    await sleep(1100);
    return "yes";
  };
  expect(await f.expectRefusal("apply", { answer })).toContain("The plan is stale");
});
