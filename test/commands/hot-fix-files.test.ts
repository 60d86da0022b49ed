import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { SETS } from "../support/fleet.js";
import { ACCOUNTS, expectKept, givenTills, hotFix, POS, TILL } from "../support/hot-fix.js";

test("the file that the shell has emptied is passed over, and what it held is kept", async () => {
  const f = await givenTills();
  for (const name of ["t1", "t2"]) {
    await f.tamper(name, { do: "addApp", package: `com.example.${name}` });
    f.path("hotfix.yaml", "");
    expect(await f.expectRefusal("plan")).toContain("the file is empty");
    await hotFix(f);
    await expectKept(f);
  }
  f.path("hotfix.yaml", "");
  f.path("other.yaml", "");
  expect(await f.expectRefusal("drift --as-yaml")).toContain("other.yaml:1:1");
});

test("a $file that a file in another folder names keeps its meaning", async () => {
  const f = await givenTills();
  mkdirSync(f.path("sets"));
  f.path("sets/ca.pem", "another certificate");
  f.path("sets/till.yaml", stringify({ productSets: { till: TILL } }));
  await f.givenApplied({ accounts: ACCOUNTS });
  await f.tamper("t1", { do: "editConfig", package: POS, unset: ["lane"] });
  const { yaml, stderr } = await hotFix(f);
  expect(yaml.productSets["hotfix-1"].apps[POS].config.authority).toEqual({ $file: "sets/ca.pem" });
  expect(stderr).not.toContain("Warning");
  await expectKept(f);
});

test("$env counts in an entry that no device has yet", async () => {
  const f = await givenTills();
  const next = { apps: { [POS]: { merge: true, config: { password: { $env: "PASSWORD" } } } } };
  f.declare({ productSets: { ...SETS, till: TILL, next }, accounts: ACCOUNTS });
  await f.tamper("t1", { do: "editConfig", package: POS, set: { password: "hush" } });
  const { stdout, stderr } = await hotFix(f, "--reveal");
  expect(stdout + stderr).not.toContain("hush");
  expect(stderr).toContain("config.password");
});
