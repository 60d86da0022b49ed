import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { explain, explainAsText, loadManifest } from "emmctl";
import { describe, expect, test } from "vitest";
import { writePieces } from "../../cmd/stream.js";
import { cli, ROOT, scratch } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";
import { HEAD } from "../support/manifests.js";

const [POS, LEDGER, GAME] = ["com.example.pos", "com.example.ledger", "com.example.game"];
const ID = `\${device.androidId}`;

const SETS = `productSets:
  till:
    reports: true
    maintenanceWindow: { start: "02:00", duration: 2h }
    apps:
      ${POS}:
        install: forced
        config:
          store: { $var: store }
          lane: { $var: lane, as: integer, default: 1 }
          server: { $template: "https://pos.example.com/\${store}" }
          authority: { $file: ca.pem }
          token: { $env: POS_TOKEN }
      ${GAME}: { install: removed }
  pos-510: { apps: { ${POS}: { merge: true, minimumVersion: 510 } } }
  finance-apps: { apps: { ${LEDGER}: { install: forced } } }
  no-ledger: { apps: { ${LEDGER}: false } }
  office: { apps: { com.example.mail: { config: { id: { $var: device.androidId, default: none } } } } }
  manager: { extends: office }
`;

const FLEET = `${HEAD}assignments:
  finance: { productSet: finance-apps, where: { department: Finance } }
  pos-510: { productSet: pos-510, where: { region: north } }
accounts:
  till-1:
    productSet: till
    vars: { store: 0101, region: north }
    devices:
      left: { androidId: a1 }
      right: { androidId: a2, vars: { lane: 2 } }
  till-2: { productSet: till, vars: { store: 0202, region: south }, devices: { left: { androidId: a3 } } }
  till-3: { productSet: till, vars: { store: 0303, region: south }, devices: { left: { androidId: a4 } } }
  ana: { productSet: manager, vars: { department: Finance } }
  ben: { productSet: [office, finance-apps, no-ledger], vars: { department: Sales } }
  cy: { vars: { department: Finance } }
`;

const folderWith = (files = {}) => scratch({ "sets.yaml": SETS, "emmctl.yaml": FLEET, "ca.pem": "PEM\n", ...files });

/** With no environment at all: no credentials, no store and no secret. */
async function text(line, folder = folderWith()) {
  const { code, stdout, stderr } = await cli(`explain ${line} -f ${folder}`.replace("  ", " "));
  expect(code, stderr).toBe(EXIT.success);
  return stdout;
}

const json = async (line, folder = undefined) => JSON.parse(await text(`${line} --format json`.trim(), folder));
const namesIn = ({ accounts }) => accounts.map(({ name }) => name);

test("it leaves no file behind, even with --sandbox", async () => {
  const folder = folderWith();
  await text("--sandbox", folder);
  expect(readdirSync(folder).sort()).toEqual(["ca.pem", "emmctl.yaml", "sets.yaml"]);
});

describe("the JSON", () => {
  test("holds all that a device gets, with the entries behind each app", async () => {
    const [account] = (await json("till-1")).accounts;
    expect(account).toMatchObject({ name: "till-1", open: false, productSets: ["till"] });
    expect(account.apps).toEqual({});
    expect(account.devices[1]).toEqual({
      name: "right",
      androidId: "a2",
      productSets: ["till", "pos-510"],
      assignments: ["pos-510"],
      vars: { store: "0101", region: "north", lane: "2" },
      availability: "listed",
      maintenanceWindow: { start: "02:00", duration: "2h" },
      reports: true,
      apps: {
        [GAME]: expect.objectContaining({ install: "removed" }),
        [POS]: {
          install: "forced",
          update: "default",
          priority: 0,
          minimumVersion: 510,
          tracks: [],
          installWhen: { network: "any", charging: false, idle: false },
          config: {
            store: "0101",
            lane: 2,
            server: "https://pos.example.com/0101",
            authority: "PEM\n",
            token: { env: "POS_TOKEN" },
          },
          from: [
            { productSet: "till", file: "sets.yaml", line: 6 },
            { productSet: "pos-510", assignment: "pos-510", file: "sets.yaml", line: 15 },
          ],
        },
      },
    });
  });

  test("has an open account's apps at the top, with the id left to fill in", async () => {
    const [ana] = (await json("ana")).accounts;
    expect(ana).toMatchObject({ open: true, devices: [], productSets: ["manager", "finance-apps"] });
    expect(ana.apps["com.example.mail"].config).toEqual({ id: ID });
  });

  test("keeps an unknown id visible in every form of value", async () => {
    const config = `{ a: { $var: device.androidId }, b: { $template: "x-${ID}" }, c: { $json: [{ $var: device.androidId }] }, d: [{ $var: device.androidId }] }`;
    const more = `productSets: { ids: { apps: { ${POS}: { config: ${config} } } } }\naccounts: { dee: { productSet: ids } }`;
    const [dee] = (await json("dee", folderWith({ "more.yaml": more }))).accounts;
    expect(dee.apps[POS].config).toEqual({ a: ID, b: `x-${ID}`, c: `["${ID}"]`, d: [ID] });
    expect(dee.missingVars).toBeUndefined();
  });

  test("keeps __proto__ as a plain key", async () => {
    const more = `productSets: { odd: { apps: { ${POS}: { config: { __proto__: { __proto__: x } } } } } }\naccounts: { __proto__: { productSet: odd } }`;
    const [account] = (await json("__proto__", folderWith({ "more.yaml": more }))).accounts;
    expect(JSON.stringify(account.apps[POS].config)).toBe('{"__proto__":{"__proto__":"x"}}');
  });

  test.each([
    ["", ["ana", "ben", "cy", "till-1", "till-2", "till-3"]],
    [`--app ${LEDGER}`, ["ana"]],
    [`--app ${GAME}`, []],
    [`ben --app ${LEDGER}`, ["ben"]],
    ["--where department=FINANCE", ["ana", "cy"]],
    ["--where store=0101 --where store=0303", ["till-1", "till-3"]],
    ["--where store=0101 --where region=south", []],
    ["--where device.androidId=0xA3", ["till-2"]],
  ])("`%s` selects %j", async (line, names) => {
    expect(namesIn(await json(line))).toEqual(names);
  });

  test("--where leaves out an account's other devices, and --app the other apps", async () => {
    const [{ devices }] = (await json(`--where lane=2 --app ${POS}`)).accounts;
    expect(devices.map(({ name, apps }) => [name, Object.keys(apps)])).toEqual([["right", [POS]]]);
  });

  test("is whole when it is written in pieces", async () => {
    const rows = Array.from({ length: 3000 }, (_, index) => `t${index},till,${index}\n`);
    const folder = folderWith({
      "more.yaml": "rosters: [{ file: tills.csv, vars: { store: Store } }]",
      "tills.csv": `name,productSet,Store\n${rows.join("")}`,
    });
    const { accounts } = await json("", folder);
    expect(new Set(accounts.map(({ apps }) => apps[POS]?.config.store ?? "none")).size).toBe(3001);
    expect((await text("", folder)).split("\n").length).toBeLessThan(80);
  });
});

test("pieces of output wait for a slow reader, and end when it has gone", async () => {
  const queued = [];
  const stdout = new Writable({
    highWaterMark: 1,
    write(_chunk, _encoding, done) {
      queued.push(this.writableLength);
      setImmediate(done, queued.length === 3 ? new Error("EPIPE") : null);
    },
  });
  await writePieces(
    stdout,
    [..."abcd"].map((letter) => letter.repeat(2 ** 16)),
    new AbortController().signal,
  );
  expect(queued).toEqual([2 ** 16, 2 ** 16, 2 ** 16]);
});

describe("a device that an assignment names by id", () => {
  const byId = (set) =>
    folderWith({
      "more.yaml": `assignments: { one: { productSet: ${set}, where: { device.androidId: [b7, a1] }, priority: -1 } }`,
    });

  test("is shown under an open account, unless another account declares it", async () => {
    const [ben] = (await json("ben", byId("finance-apps"))).accounts;
    expect(ben.apps[LEDGER]).toBeUndefined();
    expect(ben.exceptions).toMatchObject([
      { androidId: "b7", apps: { [LEDGER]: { install: "forced" }, "com.example.mail": { config: { id: "b7" } } } },
    ]);
    expect(await text("ben", byId("finance-apps"))).toContain("Device b7, if it enrols under ben");
  });

  test("has its own id filled in", async () => {
    const more = "assignments: { two: { productSet: finance-apps, where: { device.androidId: [b7, b8] } } }";
    const [{ exceptions }] = (await json("ben", folderWith({ "more.yaml": more }))).accounts;
    expect(exceptions.map(({ apps }) => apps["com.example.mail"].config.id)).toEqual(["b7", "b8"]);
  });

  test("names the variable that it would lack", async () => {
    const [{ exceptions }] = (await json("ben", byId("till"))).accounts;
    expect(exceptions).toMatchObject([{ missingVars: ["store"], apps: { [POS]: { config: { store: `\${store}` } } } }]);
    expect(await text("ben", byId("till"))).toContain(
      "would fail on it, for want of a usable value of store under ben",
    );
  });
});

describe("the text", () => {
  test("says what a device gets", async () => {
    expect(await text("till-1 --where lane=2")).toMatchInlineSnapshot(`
      "Device till-1/right (a2)
        product sets: till + pos-510 (assignment pos-510)
        assignment pos-510: where region is "north"
        variables: lane = "2", region = "north", store = "0101"
        availability: listed
        maintenanceWindow: 02:00 for 2h
        reports: true
        com.example.game
          from product set till (sets.yaml:14)
          install: removed
        com.example.pos
          from product set till (sets.yaml:6)
          changed by product set pos-510 (sets.yaml:15), through assignment pos-510
          install: forced
          minimumVersion: 510
          config.authority: (file ca.pem, sha256 a0278171ab77)
          config.lane: 2 (variable lane)
          config.server: "https://pos.example.com/0101" (variable store)
          config.store: "0101" (variable store)
          config.token: (secret $POS_TOKEN)
      "
    `);
  });

  test.each([
    ["ana", LEDGER, "from product set finance-apps (sets.yaml:16), through assignment finance"],
    ["ana", LEDGER, 'Assignment finance reaches it, and applies where department is "finance".'],
    ["ana", "com.example.mail", "from product set office (sets.yaml:18), which manager extends"],
    ["ana", POS, "none of its product sets names it"],
    ["ana", POS, "Product sets that give the app, and that it does not have: till."],
    ["ben", LEDGER, "dropped by product set no-ledger (sets.yaml:17)\n    in place of product set finance-apps"],
    ["ben", LEDGER, 'finance would bring the app, but only where department is "finance" (here it is "Sales")'],
    ["cy", LEDGER, "would bring the app, but it reaches only devices that have a product set of their own"],
    ["till-2", GAME, "is asked to uninstall it:\n    from product set till (sets.yaml:14)"],
    ["till-2", POS, 'pos-510 would change the app, but only where region is "north" (here it is "south")'],
  ])("of %s and %s says: %s", async (account, app, reason) => {
    expect(await text(`${account} --app ${app}`)).toContain(reason);
  });

  test("gives the very percent at which a device joins a rollout", async () => {
    const at = (percent) =>
      folderWith({
        "emmctl.yaml": FLEET.replace(
          "where: { region: north }",
          `percent: ${percent}, by: store, where: { region: north }`,
        ),
      });
    const joinsAt = Number(/"0101" joins at (\d+)/.exec(await text(`till-1 --app ${POS}`, at(0)))[1]);
    const assignmentsAt = async (percent) => (await json("till-1", at(percent))).accounts[0].devices[0].assignments;
    expect([await assignmentsAt(joinsAt - 1), await assignmentsAt(joinsAt)]).toEqual([[], ["pos-510"]]);
  });

  test("says who gets an app, by the reason", async () => {
    expect(await text(`--app ${LEDGER}`)).toMatchInlineSnapshot(`
      "Given to any device of 1 open account
        from product set finance-apps (sets.yaml:16), through assignment finance
        assignment finance: where department is "finance"
        install: forced
        ana

      Kept from any device of 1 open account
        dropped by product set no-ledger (sets.yaml:17)
        ben

      com.example.ledger is given to any device of 1 open account.
      "
    `);
  });

  test("shows devices with the same layers once, and fills in only what they share", async () => {
    const overview = await text("");
    expect(overview).toMatch(/^till: 2 devices\n {2}till-2\/left, till-3\/left\n/m);
    expect(overview).toContain("config.store: (variable store)");
    expect(overview).toContain('config.store: "0101" (variable store)');
    expect(overview).toContain("No product set, so the policy is left alone: any device of 1 open account\n  cy\n");
  });

  test("keeps a value's escapes off the terminal", async () => {
    const folder = folderWith({ "emmctl.yaml": FLEET.replace("0202", '"\\e[2J\\x9b\\u202e"') });
    for (const line of ["till-2", "--format json"]) {
      expect(await text(line, folder)).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
    }
  });
});

test.each([
  ["til-1", 'no account named "til-1" (did you mean "till-1"?)'],
  ["till-1/left", '(did you mean "till-1"?)'],
  ["--app com.example.pso", `(did you mean "${POS}"?)`],
  ["--app ledger", `(did you mean "${LEDGER}"?)`],
  ["--where regoin=north", 'no account has the variable "regoin" (did you mean "region"?)'],
  ["--where __proto__=x", 'no account has the variable "__proto__"'],
  ["--where region=", "has no value to look for"],
  ["--where region", "It must be NAME=VALUE"],
])("`%s` exits 1 with: %s", async (line, message) => {
  expect(await cli(`explain ${line} -f ${folderWith()}`)).toEqual({
    code: EXIT.failure,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("the library gives what the command prints", async () => {
  const folder = folderWith();
  const manifest = await loadManifest(folder);
  expect(await explain(manifest, { where: { region: "south" } })).toEqual(await json("--where region=south", folder));
  expect(await explainAsText(manifest, { account: "ana" })).toBe(await text("ana", folder));
  await expect(explain(manifest, { account: "zoe" })).rejects.toMatchObject({ code: "unknown-account" });
});

test("the rule in the docs passes a good fleet, and names who breaks it", async () => {
  const page = readFileSync(join(ROOT, "docs/library.md"), "utf8");
  const script = join(
    scratch({ "rules.mjs": /## Checking your own rules.*?```js\n(.*?)```/s.exec(page)[1] }),
    "rules.mjs",
  );
  const check = async (folder) =>
    spawnSync(process.execPath, [script], { input: await text("--format json", folder), encoding: "utf8" });
  expect(await check(folderWith())).toMatchObject({ status: 0, stderr: "" });
  expect(await check(folderWith({ "emmctl.yaml": FLEET.replace(", no-ledger", "") }))).toMatchObject({
    status: 1,
    stderr: "ben gets the ledger from sets.yaml:16\n",
  });
});
