import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, launch, scratch } from "../support/cli.js";
import { HEAD } from "../support/manifests.js";

const SECRETS = {
  "secrets/ci.env": "DB_PASSWORD=hunter2\nOTHER=hunter2\n",
  "secrets/map.yaml": "hunter2: hunter2\naccounts: { x: { type: hunter2 } }\n",
  "secrets/broken.yaml": "a: [hunter2\n b: *hunter2\n",
  "secrets/conflict.yaml": "<<<<<<< hunter2\n",
  "secrets/users.csv": "name,type,hunter2,team\nx,hunter2,y,hunter2\n",
  ".git/config": "[core]\n\textraheader = basic hunter2\n",
  "fleet/.env": "nmae hunter2\n",
};
const roster = (entry) => `${HEAD}rosters: [${JSON.stringify(entry)}]\n`;

async function expectNoQuote(folder, line = "validate") {
  for (const format of ["text", "json"]) {
    const { code, stdout, stderr } = await cli(`${line} -f ${join(folder, "fleet")} --format ${format}`);
    expect(code).toBe(1);
    expect(stderr).toContain("outside the manifest's folder, or is hidden");
    expect(stdout + stderr).not.toContain("hunter2");
  }
}

test.each([
  { file: "../secrets/ci.env" },
  { file: ".env" },
  { file: "../secrets/users.csv" },
  { file: "../secrets/users.csv", where: { team: "none" } },
  { file: "../secrets/users.csv", ignoreColumns: ["hunter3"] },
  { file: "../secrets/ci.env", columns: { name: "DB_PASSWORD" } },
  { file: "../.git/config", columns: { name: "core" } },
  { file: "link.csv" },
])("no error quotes the roster %j", async (entry) => {
  const folder = scratch({ ...SECRETS, "fleet/emmctl.yaml": roster(entry) });
  symlinkSync("../secrets/ci.env", join(folder, "fleet/link.csv"));
  await expectNoQuote(folder);
});

test.each(["../secrets/ci.env", "../secrets/map.yaml", "../secrets/broken.yaml", ".env"])(
  "no error quotes %s through a link",
  async (target) => {
    const folder = scratch({ ...SECRETS, "fleet/emmctl.yaml": `${HEAD}accounts: {}\n` });
    symlinkSync(target, join(folder, "fleet/x.yaml"));
    await expectNoQuote(folder);
    const { stderr } = await cli(`show -f ${join(folder, "fleet")}`);
    expect(stderr).not.toContain("hunter2");
  },
);

test.each([
  ["a folder in the manifest", "fleet/sets", "../secrets", "fleet"],
  ["the manifest's one file", "one.yaml", "../secrets/map.yaml", "one.yaml"],
  ["the manifest's folder", "other", "../secrets", "other"],
])("no error quotes what %s links to", async (_, link, target, manifest) => {
  const folder = scratch({ ...SECRETS, "checkout/fleet/emmctl.yaml": `${HEAD}accounts: {}\n` });
  symlinkSync(join(folder, "checkout", target), join(folder, "checkout", link));
  const { code, stderr } = await launch(`validate -f ${manifest}`, { cwd: join(folder, "checkout") }).ended;
  expect(code).toBe(1);
  expect(stderr).toMatch(/\.yaml:\d+:\d+: /);
  expect(stderr).not.toContain("hunter2");
});

test("such files keep working, each with a warning", async () => {
  const ldap = { url: "ldaps://ldap.example.com", base: "dc=x", caFile: "../shared/ca.pem" };
  const folder = scratch({
    "shared/staff.csv": "name,hunter2\nana,x\n",
    "shared/sets.yaml": "productSets: { base: {} }\n",
    "fleet/emmctl.yaml": roster({ file: "../shared/staff.csv", ldap }),
  });
  symlinkSync("../shared/sets.yaml", join(folder, "fleet/sets.yaml"));
  const { code, stdout } = await cli(`validate -f ${join(folder, "fleet")} --format json`);
  expect(code).toBe(0);
  expect(stdout).not.toContain("hunter2");
  const { accounts, productSets, warnings } = JSON.parse(stdout);
  expect([accounts, productSets]).toEqual([1, 1]);
  expect(warnings.map(({ message }) => message.replace(/,? (and )?lies outside.*/, ""))).toEqual([
    '"../shared/staff.csv"',
    '"../shared/ca.pem"',
    "this file is reached by a link",
  ]);
});

test("a hidden file that -f names, and a link within the folder, are the manifest's own", async () => {
  const folder = scratch({ ".m.yaml": roster({ file: "link.csv" }), "data/staff.csv": "name,type\nana,usr\n" });
  symlinkSync("data/staff.csv", join(folder, "link.csv"));
  const { stderr } = await cli(`validate -f ${join(folder, ".m.yaml")}`);
  expect(stderr).toContain("ana,usr");
  expect(stderr).not.toContain("warning");
});
