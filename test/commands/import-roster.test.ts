import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { CHAT, CHROME, fleet } from "../support/fleet.js";
import { codesOf } from "../support/notices.js";
import { WORLDS } from "../support/switches.js";

const FIELDS = { string: "valueString", number: "valueInteger", boolean: "valueBool", object: "valueStringArray" };

function policyWith(config) {
  const managedProperty = Object.entries(config).map(([key, value]) => ({ key, [FIELDS[typeof value]]: value }));
  const productPolicy = [{ productId: `app:${CHAT}`, managedConfiguration: { managedProperty } }];
  return { productAvailabilityPolicy: "whitelist", productPolicy };
}

/** Accounts made elsewhere, each with a configuration for each of its devices. Returns the command that imports them. */
function legacy(f, accounts) {
  const rows = Object.entries(accounts).map(([name, configs], index) => {
    const user = f.addUser(`asset#${index}`);
    for (const [position, config] of configs.entries()) {
      f.act({ do: "enroll", user, androidId: `a${index}${position}` });
      f.setPolicy(`a${index}${position}`, policyWith(config));
    }
    return `${name},${user}\n`;
  });
  return `import --from ${f.path("mapping.csv", `name,userId\n${rows.join("")}`)}`;
}

async function directory(manifest = {}, options = {}) {
  const f = await fleet(options);
  f.declare({ accounts: {}, ...manifest });
  return f;
}

/** Imports into the manifest's folder, and returns the result with the two files' texts. */
async function importInto(f, command) {
  f.file = f.folder;
  const result = await f.json(`${command} --roster ${f.path("fleet.csv")} --out ${f.path("imported.yaml")}`);
  const [csv, yaml] = ["fleet.csv", "imported.yaml"].map((name) => readFileSync(f.path(name), "utf8"));
  return { ...result, csv, yaml, data: parse(yaml) };
}

const expectNoWrites = async (f) => expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
const person = (email, lane) => ({ email, login: email, host: "mail", lane, lead: lane > 0, sites: ["m", email] });

test.each(WORLDS)("devices that differ only in values share a set, with %s", async (_, switches) => {
  const f = await directory({}, { switches });
  const accounts = {
    ana: [person("ana@x", 0)],
    ben: [person("=z", -2), person("=z", -2)],
    cy: [person("zed@x", 3)],
    dee: [],
  };
  const { csv, data, roster, warnings } = await importInto(f, `${legacy(f, accounts)} --reveal`);
  expect(csv.split("\n")).toEqual([
    "name,type,identifier,productSet,chat_email,lane,lead",
    "ana,user,asset#0,imported-1,ana@x,0,false",
    "ben,user,asset#1,imported-1,'=z,'-2,false",
    "cy,user,asset#2,imported-1,zed@x,3,true",
    "dee,user,asset#3,,,,",
    "",
  ]);
  expect(data.productSets["imported-1"].apps[CHAT].config).toEqual({
    email: { $var: "chat_email" },
    login: { $var: "chat_email" },
    host: "mail",
    lane: { $var: "lane", as: "integer" },
    lead: { $var: "lead", as: "boolean" },
    sites: ["m", { $var: "chat_email" }],
  });
  expect([roster.accounts, warnings, (await f.json("validate")).warnings]).toEqual([4, [], []]);
  await expectNoWrites(f);
  await f.expectNoDrift();
});

describe("an account is closed only if its devices differ", () => {
  test("beside open ones, it stands in the YAML", async () => {
    const f = await directory();
    const { csv, data } = await importInto(f, `${legacy(f, { ana: [{ k: 1 }], ben: [{ k: 2 }, { k: 3 }] })} --reveal`);
    expect(csv).not.toMatch(/androidId|ben/);
    expect(data.accounts.ben.devices["device-2"]).toEqual({
      androidId: "a11",
      productSet: "imported-1",
      vars: { k: "3" },
    });
    await expectNoWrites(f);
  });

  test("with no open one, the roster has a row for each device", async () => {
    const f = await directory();
    const { csv } = await importInto(f, `${legacy(f, { ben: [{ k: 2 }, { k: 3 }] })} --reveal`);
    expect(csv).toContain("ben,user,asset#0,imported-1,device-2,a01,3\n");
    await expectNoWrites(f);
  });

  test("a device's own id is no difference", async () => {
    const f = await directory();
    const { csv } = await importInto(f, `${legacy(f, { ben: [{ id: "a00" }, { id: "a01" }] })} --reveal`);
    expect(csv).toBe("name,type,identifier,productSet\nben,user,asset#0,imported-1\n");
    await expectNoWrites(f);
  });
});

describe("hidden values", () => {
  test("without --reveal no text is written, and a warning says how to get the columns", async () => {
    const f = await directory();
    const accounts = {
      ana: [{ to: "hush-1", lane: 1 }],
      ben: [{ to: "hush-1", lane: 2 }],
      cy: [{ to: "hush-2", lane: 3 }],
    };
    const { csv, yaml, variables, warnings } = await importInto(f, legacy(f, accounts));
    expect(csv + yaml + JSON.stringify(warnings)).not.toContain("hush");
    expect(warnings).toMatchObject([{ code: "texts-hidden", message: expect.stringContaining("only with --reveal") }]);
    expect(variables).toEqual(["COM_EXAMPLE_CHAT_TO", "COM_EXAMPLE_CHAT_TO_2"]);
    Object.assign(f.env, { [variables[0]]: "hush-1", [variables[1]]: "hush-2" });
    await expectNoWrites(f);
  });

  test("--reveal spares what --secret matches, and where $env stands or stood", async () => {
    const f = await fleet();
    const reading = (config) => ({ s: { apps: { [CHAT]: { config } } } });
    Object.assign(f.env, { OLD: "hush-0", KEY: "hush-key" });
    const kept = { kept: { productSet: "s" } };
    await f.givenApplied({ productSets: reading({ old: { $env: "OLD" } }), accounts: kept }, { kept: "f1" });
    await f.givenApplied({ productSets: reading({ key: { $env: "KEY" } }), accounts: kept });
    const config = (own) => [{ old: "hush-old", key: "hush-key", copy: "hush-key", apiToken: `hush-${own}`, pin: 4 }];
    const command = `${legacy(f, { ana: config(1), ben: config(2) })} --reveal --secret *TOKEN --secret pin --secret tokn`;
    const { csv, yaml, data, variables, warnings } = await importInto(f, command);
    expect(csv + yaml).not.toContain("hush");
    expect(data.productSets["imported-1"].apps[CHAT].config.key).toEqual({ $env: "KEY" });
    expect(codesOf(warnings)).toEqual(["secret-matches-nothing", "secret-is-no-text", "secret-differs"]);
    const values = { APITOKEN: "hush-1", COPY: "hush-key", OLD: "hush-old", APITOKEN_2: "hush-2" };
    expect(variables).toEqual(Object.keys(values).map((name) => `COM_EXAMPLE_CHAT_${name}`));
    for (const [name, value] of Object.entries(values)) f.env[`COM_EXAMPLE_CHAT_${name}`] = value;
    await expectNoWrites(f);
  });
});

describe("the files", () => {
  const TWO = { ana: [{ k: "a" }], ben: [{ k: "b" }] };

  test("a single file keeps its rosters, and a new variable takes no name of theirs", async () => {
    const f = await directory({ rosters: [{ file: "old.csv", vars: { k: "K" } }] });
    f.path("old.csv", "name,K\nold,\n");
    await f.applyAndExpectEmptyPlan();
    mkdirSync(f.path("tables"));
    const { yaml } = await f.json(`${legacy(f, TWO)} --reveal --roster ${f.path("tables/new.csv")}`);
    expect(parse(yaml).rosters).toMatchObject([
      { file: "old.csv" },
      { file: "tables/new.csv", vars: { chat_k: "chat_k" } },
    ]);
    writeFileSync(f.file, yaml);
    await expectNoWrites(f);
  });

  test("the roster's path starts at --out", async () => {
    const f = await directory();
    f.file = f.folder;
    mkdirSync(f.path("sets"));
    const { yaml } = await f.json(
      `${legacy(f, TWO)} --reveal --roster ${f.path("r.csv")} --out ${f.path("sets/i.yaml")}`,
    );
    expect(parse(yaml).rosters[0].file).toBe("../r.csv");
    await expectNoWrites(f);
  });

  test("a repeat gives both again", async () => {
    const f = await directory();
    const command = `${legacy(f, TWO)} --reveal`;
    const first = await importInto(f, command);
    const repeat = { ...first, alreadyManaged: ["ana", "ben"] };
    rmSync(f.path("imported.yaml"));
    expect(await importInto(f, command)).toEqual(repeat);
    for (const name of ["imported.yaml", "fleet.csv"]) rmSync(f.path(name));
    expect(await importInto(f, command)).toEqual(repeat);
  });

  test("a refusal writes no file and imports nothing", async () => {
    const f = await directory();
    const command = `${legacy(f, TWO)} --out ${f.path("out.txt")}`;
    const ghosts = `import --from ${f.path("ghost.csv", "name,userId\nghost,999\n")} --out ${f.path("out.txt")}`;
    for (const [line, message] of [
      [`${command} --roster ${f.path("mine.csv", "mine")}`, "mine.csv exists"],
      [`${command} --roster ${f.path("none/r.csv")}`, "cannot write"],
      [`${command} --roster ${f.path("r.yaml")}`, "would be read as YAML"],
      [`${command} --roster ${f.path("out.txt")}`, "both name"],
      [`${ghosts} --roster ${f.path("r.csv")}`, "no account with the userId"],
    ]) {
      expect(await f.expectRefusal(line)).toContain(message);
    }
    expect(["out.txt", "r.csv"].filter((name) => existsSync(f.path(name)))).toEqual([]);
    expect(readFileSync(f.path("mine.csv"), "utf8")).toBe("mine");
    expect(await f.accounts()).toEqual([]);
  });
});

describe("what the manifest has already", () => {
  const setWith = (config) => ({ apps: { [CHAT]: { config } } });

  test("a set with placeholders is used where they come to the device's values", async () => {
    const productSets = {
      needy: setWith({ k: { $var: "shop" } }),
      named: setWith({ k: { $var: "account.name" } }),
      usual: setWith({ k: { $var: "lane", as: "integer", default: 1 } }),
    };
    const f = await directory({ productSets });
    const { yaml } = await f.json(
      `${legacy(f, { ana: [{ k: "ana" }], ben: [{ k: "ana" }], cy: [{ k: 1 }] })} --reveal`,
    );
    expect(Object.values(parse(yaml).accounts).map(({ productSet }) => productSet)).toEqual([
      "named",
      "imported-1",
      "usual",
    ]);
    writeFileSync(f.file, yaml);
    await expectNoWrites(f);
  });

  test("an assignment is named, with the accounts that it would change", async () => {
    const productSets = {
      plain: setWith({}),
      one: { apps: { [CHAT]: { merge: true, config: { k: 1 } } } },
      web: { apps: { [CHROME]: {} } },
    };
    const assignments = { all: { productSet: "one" }, others: { productSet: "web", where: { "account.name": "zoe" } } };
    const f = await directory({ productSets, assignments });
    const { yaml, warnings } = await f.json(legacy(f, { ana: [{ k: 1 }], ben: [{ k: 2 }], cy: [] }));
    expect(warnings).toMatchObject([{ message: expect.stringContaining('The assignment "all" reaches ben, and') }]);
    expect(parse(yaml).accounts.ana.productSet).toBe("plain");
    writeFileSync(f.file, yaml);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.update a10"] });
  });
});

test("a policy that a manifest cannot express is left alone, and named", async () => {
  const f = await directory();
  const { warnings } = await importInto(f, `${legacy(f, { ana: [{ $var: "x" }], ben: [{ k: "a\0b" }] })}`);
  expect(warnings).toMatchObject([
    { code: "policy-not-imported", message: expect.stringContaining("ana/a00, ben/a10") },
  ]);
  await expectNoWrites(f);
});
