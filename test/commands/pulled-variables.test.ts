import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { Attribute, Change } from "ldapts";
import { describe, expect, test } from "vitest";
import { savePerson } from "../../src/sandbox/directory-routes.js";
import { CHAT, CHROME, fleet, SETS } from "../support/fleet.js";
import { BASE, dnOf, fleetPulling, READER, startLdap } from "../support/ldap.js";
import { codesOf } from "../support/notices.js";
import { findProgram } from "../support/programs.js";

const textOf = (f) => readFileSync(f.path("staff.csv"), "utf8");
const rowsOf = (f) => parse(textOf(f), { columns: true });

describe.runIf(findProgram("slapd"))("from OpenLDAP", () => {
  async function directory() {
    const server = await startLdap(["ana", "ben", "cy"]);
    const ldap = { url: server.url, bindDn: READER, base: `ou=people,${BASE}` };
    const replace = (uid, type, values) =>
      server.admin.modify(
        dnOf(uid),
        new Change({ operation: "replace", modification: new Attribute({ type, values }) }),
      );
    return { ldap, replace, f: await fleetPulling(ldap) };
  }

  test("attributes reach a device's configuration, and a group may give several sets", async () => {
    const { f, ldap, replace } = await directory();
    await replace("ana", "departmentNumber", ["=0101\r\nupstairs"]);
    const config = { to: { $var: "email" }, desk: { $var: "department" } };
    const groups = [{ group: `cn=drivers (*),${BASE}`, productSet: "lean + mail" }];
    f.declare({
      productSets: { ...SETS, mail: { apps: { [CHAT]: { config } } } },
      rosters: [
        {
          file: "staff.csv",
          vars: { department: "Dept", shop: "Shop", login: "name" },
          ldap: { ...ldap, groups, vars: { email: "mail", department: "DEPARTMENTNUMBER" } },
        },
      ],
    });
    await f.expectSuccess("roster pull");
    expect(textOf(f)).toMatch(/^name,email,.*,sourceId,Dept,Shop,var_email\n/);
    await f.applyAndExpectEmptyPlan();
    await f.enroll("ana", "a1");
    await f.applyAndExpectEmptyPlan();
    expect(f.apps("a1")).toEqual([CHROME, CHAT]);
    expect(f.policy("a1").productPolicy[1].managedConfiguration.managedProperty).toEqual([
      { key: "desk", valueString: "=0101\nupstairs" },
      { key: "to", valueString: "ana@example.com" },
    ]);
    expect((await f.run("roster pull")).stdout).toMatch(/unchanged\.\n$/);
  });

  test("an old file gains the column, keeps what people added, and the pull says whose value changed", async () => {
    const { f, replace } = await directory();
    for (const uid of ["ana", "ben"]) await replace(uid, "ou", ["Sales"]);
    f.path("staff.csv", "name,androidId,Phone\nben,b1,12\nben,b2,\nby-hand,,\n");
    f.useSource({ vars: { unit: "ou" } });
    expect(await f.expectRefusal("validate")).toContain(`\`emmctl roster pull -f ${f.file}\` adds the columns`);
    await f.expectSuccess("roster pull");
    f.path("staff.csv", textOf(f).replace(/^by-hand.*/m, "$&Typed"));
    await replace("ana", "ou", []);
    await replace("ben", "ou", ["Finance"]);
    expect((await f.run("roster pull")).stdout).toContain("  1 with a new unit: ben\n  1 with no unit any more: ana\n");
    expect(rowsOf(f).map(({ name, androidId, Phone, unit }) => [name, androidId, Phone, unit].join())).toEqual([
      "ana,,,",
      "ben,b1,12,Finance",
      "ben,b2,,Finance",
      "by-hand,,,Typed",
      "cy,,,",
    ]);
  });

  test("several values, and one that no cell can hold, are warnings", async () => {
    const { f, replace } = await directory();
    await replace("ana", "ou", ["Sales", "Finance"]);
    await replace("ben", "ou", ["a\x1bb"]);
    const { warnings } = await f.pull({ vars: { unit: "ou" } });
    expect(codesOf(warnings)).toEqual(["several-values", "value-left-out"]);
    expect(rowsOf(f).map(({ unit }) => unit)).toEqual(["Sales", "", ""]);
  });

  test("an attribute that nobody has, or a binary one, leaves the file as it was", async () => {
    const { f, replace } = await directory();
    await replace("ben", "jpegPhoto", [Buffer.from([0xff, 0xd8, 0xff, 0xe0])]);
    expect(await f.expectFailedPull({ vars: { unit: "departmentNumbr" } })).toContain('Nobody has "departmentNumbr"');
    expect(await f.expectFailedPull({ vars: { photo: "jpegPhoto" } })).toContain("holds binary data");
  });
});

describe("from the Google directory", () => {
  async function pulling(vars) {
    const f = await fleet();
    for (const email of ["ana@example.com", "ben@example.com"]) f.act({ do: "addUser", email });
    const fields = {
      organizations: [{ department: "Old" }, { department: "Finance", primary: true }],
      customSchemas: { Shop: { number: "0101" } },
    };
    savePerson(f.world, { ...f.person("ana@example.com"), fields }, "set");
    f.declare({ rosters: [{ file: "staff.csv", defaults: { type: "google" }, google: { vars } }] });
    return f;
  }

  test("the primary item of a list and a custom schema fill variables", async () => {
    const f = await pulling({ department: "organizations.department", shop: "customSchemas.Shop.number" });
    expect((await f.json("roster pull")).rosters[0].warnings).toEqual([]);
    expect(rowsOf(f)).toMatchObject([
      { department: "Finance", shop: "'0101" },
      { department: "", shop: "" },
    ]);
    await f.expectSuccess("validate");
  });

  test("a misspelt field fails the pull, with a suggestion", async () => {
    const f = await pulling({ department: "organisations.department" });
    expect(await f.expectRefusal("roster pull")).toContain('did you mean "organizations.department"?');
  });
});

test.each([
  [{ email: "email" }, { email: "userPrincipalName" }, "which holds the column email"],
  [{}, { "cost-centre": "ou", cost_centre: "o" }, "which holds the variable cost-centre"],
  [{}, { "account.name": "uid" }, "is built in"],
  [{}, { all: "*" }, "is not the name of an LDAP attribute"],
  [{}, { hash: "userPassword" }, "holds a password"],
])("a roster with the vars %j refuses to pull %j", async (vars, pulled, message) => {
  const f = await fleet();
  f.declare({ rosters: [{ file: "staff.csv", vars, ldap: { url: "ldap://127.0.0.1", base: BASE, vars: pulled } }] });
  f.path("staff.csv", "name\nana\n");
  expect(await f.expectRefusal("validate")).toContain(message);
});
