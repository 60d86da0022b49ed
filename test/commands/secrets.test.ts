import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CHROME, fleet } from "../support/fleet.js";

const withConfig = (config) => ({
  productSets: { set: { apps: config ? { [CHROME]: { config } } : {} } },
  accounts: { ana: { productSet: "set" } },
});
const KEY = { $env: "KEY" };
const firstProperty = (f) => f.policy("a1").productPolicy[0].managedConfiguration.managedProperty[0];

async function withSecret(config = { key: KEY }) {
  const f = await fleet();
  f.env.KEY = "old-secret";
  await f.givenApplied(withConfig(config), { ana: "a1" });
  return f;
}

async function everyRendering(f, command) {
  const outputs = [];
  for (const format of ["text", "json", "markdown", "html"])
    outputs.push((await f.run(`${command} --format ${format}`)).stdout);
  return outputs.join("\n");
}

test("a secret may stand wherever a value does", async () => {
  const f = await withSecret({ all: [{ list: [KEY, "open"], map: { key: KEY } }] });
  expect(firstProperty(f).valueBundleArray[0].managedProperty).toEqual([
    { key: "list", valueStringArray: ["old-secret", "open"] },
    { key: "map", valueBundle: { managedProperty: [{ key: "key", valueString: "old-secret" }] } },
  ]);
});

test.each(["all", "changed", "none"])(
  "a rotated secret shows as changed, with neither value, under --refresh %s",
  async (refresh) => {
    const f = await withSecret();
    f.env.KEY = "new-secret";
    const shown = await everyRendering(f, `plan --refresh ${refresh} --out ${f.path("p")}`);
    expect(shown).toContain("config.key: (hidden) -> (secret $KEY)");
    expect(shown + readFileSync(f.path("p"), "utf8")).not.toContain("-secret");
    await f.expectNoDrift();
    await f.expectSuccess(`apply ${f.path("p")}`);
    expect(firstProperty(f).valueString).toBe("new-secret");
  },
);

test.each([
  ["its key is removed", { other: 1 }],
  ["its app is removed", undefined],
  ["it becomes a literal", { key: "open" }],
  ["it becomes a list", { key: ["open"] }],
])("the old value is not printed when %s, even under --reveal", async (_, config) => {
  const f = await withSecret();
  f.env.KEY = undefined;
  f.declare(withConfig(config));
  const shown = await everyRendering(f, "plan --reveal");
  expect(shown).toContain("1 to update");
  expect(shown).not.toContain("old-secret");
});

test("a literal that becomes a secret is not printed as the old value", async () => {
  const f = await withSecret({ key: "was-open" });
  f.declare(withConfig({ key: KEY }));
  expect(await everyRendering(f, "plan")).not.toMatch(/was-open|old-secret/);
});

test("an old value that was declared is shown", async () => {
  const f = await withSecret({ key: "first" });
  f.declare(withConfig({ key: "second" }));
  expect((await f.run("plan")).stdout).toContain('"first" -> "second"');
});

test("a value that only Google holds is shown only under --reveal", async () => {
  const f = await withSecret({ key: "first" });
  f.declare(withConfig({ key: "second" }));
  const managedProperty = [
    { key: "key", valueString: "theirs" },
    { key: "pin", valueInteger: 4711 },
  ];
  f.setPolicy("a1", { productPolicy: [{ productId: `app:${CHROME}`, managedConfiguration: { managedProperty } }] });
  for (const command of ["plan", "drift"]) {
    expect((await everyRendering(f, command)).replaceAll(f.id, "")).not.toMatch(/theirs|4711/);
    expect((await f.run(`${command} --reveal`)).stdout).toMatch(/config.key: .*"theirs".*\n.*4711/);
  }
});

test("a plan with --reveal cannot be saved", async () => {
  const f = await withSecret({ key: "first" });
  expect(await f.expectRefusal(`plan --reveal --out ${f.path("p")}`)).toContain("must hold no secret");
});

test.each([undefined, ""])(
  "a variable that is %j stops plan and apply before any write, but not validate or drift",
  async (value) => {
    const f = await withSecret();
    f.declare({ ...withConfig({ key: KEY }), accounts: { ana: { productSet: "set" }, ben: {} } });
    await f.expectSuccess(`plan --out ${f.path("p")}`);
    f.env.KEY = value;
    for (const command of ["plan", "apply --auto-approve", `apply ${f.path("p")}`])
      expect(await f.expectRefusal(command)).toContain("reads KEY with $env");
    await f.expectSuccess("validate");
    await f.expectNoDrift();
  },
);

test("two stores give one secret different digests", async () => {
  const digests = [];
  for (const f of [await withSecret(), await withSecret()])
    digests.push(JSON.parse((await f.run("state export")).stdout).devices[0].digests);
  expect(digests[0]).toEqual([["KEY", expect.stringMatching(/^[0-9a-f]{32}$/)]]);
  expect(digests[0]).not.toEqual(digests[1]);
});
