// Random fleets with variables, layers and assignments, small edits to them, and the files that declare them.
// An Android ID here is its account's first name and one digit, such as b2.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the manifest's templates

import fc from "fast-check";

export const NAMES = ["a", "b", "c", "d"];
export const APPS = ["x.one", "x.two"];
export const GOOGLE_USER = "dee@example.com";
const SETS = ["s", "t", "u", "v"];
const ASSIGNMENTS = ["p", "q", "r"];
const IDS = NAMES.flatMap((name) => [`${name}1`, `${name}2`]);

/** There is no 0 beside the false, since Play may return either as no value. */
export const VALUES = {
  store: ["0101", "101", "${region}", "$& $$ $1", 'a "b", \\c', "Évry", "évry"],
  region: ["north", "North", "east", "south"],
  lane: ["1", "2", "02", "-3"],
  kiosk: ["true", "TRUE", "false"],
};
const VARIABLES = Object.keys(VALUES);

const oneOf = fc.constantFrom;
const plain = { noNullPrototype: true };
const record = (fields, requiredKeys = undefined) => fc.record(fields, { requiredKeys, ...plain });
const each = (keys, make) => Object.fromEntries(keys.map((key) => [key, make(key)]));
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
/** Each field stands with its own chance, out of ten. */
const some = (fields) =>
  record(
    each(Object.keys(fields), (key) => {
      const [chance, arbitrary] = fields[key];
      return weighted([10 - chance, fc.constant(undefined)], [chance, arbitrary]);
    }),
  );

const variableText = oneOf(
  { $var: "store" },
  { $var: "lane" },
  { $var: "region", default: "nowhere" },
  { $var: "account.name" },
  { $var: "account.email", default: "none" },
  { $var: "device.name", default: "unnamed" },
  { $var: "device.androidId" },
  { $template: "https://${store}.example.com/${region}" },
  { $template: "$${store} costs $$${lane}" },
  { $template: "${account.name}/${device.androidId}" },
);
const converted = oneOf(
  { $var: "lane", as: "integer" },
  { $var: "lane", as: "integer", default: 1 },
  { $var: "kiosk", as: "boolean" },
  { $var: "kiosk", as: "boolean", default: false },
);
const text = weighted(
  [2, oneOf("0101", "north", "${store}")],
  [6, variableText],
  [1, oneOf({ $file: "ca.pem" })],
  [1, oneOf({ $env: "KEY" })],
);
const json = record({ $json: fc.tuple(oneOf("example.com", 7), variableText, record({ n: converted })) });
const scalar = weighted([1, oneOf(1, true)], [5, text], [2, converted], [1, json]);
const bundle = fc.oneof(record({ x: scalar }), record({ y: scalar }), record({ x: scalar, y: record({ z: scalar }) }));
const config = some({
  k: [7, scalar],
  list: [3, fc.array(text, { minLength: 1, maxLength: 2 })],
  map: [5, weighted([5, bundle], [1, scalar], [1, fc.array(bundle, { minLength: 1, maxLength: 2 })])],
});
const appKeys = {
  install: [4, oneOf("available", "once", "forced")],
  minimumVersion: [3, oneOf(500, 510)],
  config: [9, config],
};
const entryOf = (set) =>
  weighted(
    [set < "u" ? 12 : 4, some(appKeys)],
    [set < "u" ? 2 : 12, some({ merge: [10, oneOf(true)], ...appKeys })],
    [1, oneOf(false, { install: "removed" })],
  );
const setOf = (name) =>
  some({
    extends: [name === "s" ? 0 : 3, fc.shuffledSubarray(SETS.filter((other) => other < name))],
    availability: [2, oneOf("listed", "all")],
    reports: [2, fc.boolean()],
    apps: [10, some(each(APPS, () => [7, entryOf(name)]))],
  });

const ownSets = weighted([1, oneOf("s", "t")], [1, fc.shuffledSubarray(SETS, { minLength: 1, maxLength: 3 })]);
const vars = (chance) => some(each(VARIABLES, (name) => [chance, oneOf(...VALUES[name])]));
const device = some({ productSet: [3, ownSets], vars: [10, vars(3)] });
const account = some({
  productSet: [9, ownSets],
  vars: [10, vars(8)],
  devices: [5, some({ 1: [10, device], 2: [7, device] })],
  isInRoster: [4, oneOf(true)],
});

const percent = oneOf(0, 25, 50, 75, 100);
const assignment = some({
  productSet: [10, oneOf("t", "u", "u", "v", "v")],
  where: [
    8,
    some({
      region: [4, oneOf("NORTH", ["north", "east"], ["east", "south"])],
      store: [1, oneOf(["0101", "ÉVRY"])],
      "account.name": [1, oneOf(["A", "b", "d"])],
      "device.name": [1, oneOf("till-1")],
      "device.androidId": [3, fc.subarray([...IDS, "0xA1", "00b2"], { minLength: 1 })],
    }),
  ],
  priority: [5, oneOf(-1, 0, 1)],
  percent: [4, percent],
  by: [2, oneOf("store", "region")],
});

const fileText = oneOf("-----BEGIN-----\r\n${store} $$\n", "é\n\n", "0101");
const secret = oneOf("pa$$word${store}", "$&$1");

export const fleets = record({
  productSets: record(each(SETS, setOf)),
  accounts: record(each(NAMES, () => account)),
  assignments: some(each(ASSIGNMENTS, () => [7, assignment])),
  files: record({ "ca.pem": fileText }),
  env: record({ KEY: secret }),
});

const edit = (path, value) => record({ path: fc.constant(path), value });
const editOfAny = (keys, make) => fc.oneof(...keys.map(make));
const valueEdit = (...path) =>
  editOfAny(VARIABLES, (name) => edit([...path, "vars", name], oneOf(undefined, ...VALUES[name])));

/** Most are small, so that most devices must not be written. */
export const edits = weighted(
  [6, editOfAny(NAMES, (name) => valueEdit("accounts", name))],
  [2, editOfAny(NAMES, (name) => valueEdit("accounts", name, "devices", "1"))],
  [1, editOfAny(NAMES, (name) => edit(["accounts", name], account))],
  [1, editOfAny(NAMES, (name) => edit(["accounts", name, "productSet"], ownSets))],
  [1, editOfAny(NAMES, (name) => edit(["accounts", name, "isInRoster"], fc.boolean()))],
  [1, editOfAny(NAMES, (name) => edit(["renamed", name], oneOf(true)))],
  [2, editOfAny(SETS, (name) => editOfAny(APPS, (app) => edit(["productSets", name, "apps", app], entryOf(name))))],
  [2, editOfAny(SETS, (name) => edit(["productSets", name, "apps", "x.one", "config", "k"], scalar))],
  [3, editOfAny(ASSIGNMENTS, (name) => edit(["assignments", name], fc.option(assignment, { nil: undefined })))],
  [2, editOfAny(ASSIGNMENTS, (name) => edit(["assignments", name, "percent"], percent))],
  [1, edit(["files", "ca.pem"], fileText)],
  [1, edit(["env", "KEY"], secret)],
);

/** Also leaves out what is undefined, and gives each place an object of its own. */
const copyOf = (data) => JSON.parse(JSON.stringify(data));

/** An edit inside something that is not there does nothing. */
export function edited(draft, list) {
  const copy = copyOf({ renamed: {}, ...draft });
  for (const { path, value } of copyOf(list)) {
    const parent = path.slice(0, -1).reduce((inner, key) => inner?.[key], copy);
    if (parent) parent[path.at(-1)] = value;
  }
  return copyOf(copy);
}

export const nameIn = (draft, firstName) => (draft.renamed[firstName] ? `${firstName}-new` : firstName);

/** A draft with its accounts and devices as a manifest has them. */
export function fleetOf(draft) {
  const accounts = NAMES.map((name) => {
    const { devices, ...rest } = draft.accounts[name];
    const named = Object.entries(devices ?? {}).map(([n, own]) => [`till-${n}`, { ...own, androidId: name + n }]);
    return [
      nameIn(draft, name),
      {
        ...rest,
        ...(name === "d" && { type: "google", email: GOOGLE_USER }),
        renamedFrom: draft.renamed[name] ? name : undefined,
        devices: devices && Object.fromEntries(named),
      },
    ];
  });
  return copyOf({ ...draft, accounts: Object.fromEntries(accounts) });
}

const csvLine = (cells) => `${cells.map((cell) => `"${(cell ?? "").replaceAll('"', '""')}"`).join(",")}\n`;

function rosterText(accounts, isClosed) {
  const rows = accounts.flatMap(([name, account]) =>
    Object.entries(account.devices ?? { "": {} }).map(([deviceName, own]) => [
      ...[name, account.type, account.email, account.renamedFrom, "Yes"],
      [own.productSet ?? account.productSet ?? []].flat().join(" + "),
      ...VARIABLES.map((variable) => own.vars?.[variable] ?? account.vars[variable]),
      ...(isClosed ? [deviceName, own.androidId] : []),
    ]),
  );
  const header = [
    ...["name", "type", "email", "renamedFrom", "Employed", "productSet"],
    ...VARIABLES.map((variable) => `The ${variable}`),
    ...(isClosed ? ["device", "androidId"] : []),
  ];
  const leftOut = header.map((column) => ({ name: "left", Employed: "no" })[column]);
  return [header, ...rows, leftOut].map(csvLine).join("");
}

/** Writes the manifest, its rosters and its files, and sets its secrets. */
export function declareFleet(f, { productSets, accounts, assignments, files, env }) {
  const all = Object.entries(accounts).map(([name, { isInRoster, ...rest }]) => [name, rest, isInRoster]);
  const rosters = [false, true].flatMap((isClosed) => {
    const own = all.filter(([, { devices }, isInRoster]) => isInRoster && isClosed === (devices !== undefined));
    if (own.length === 0) return [];
    const file = isClosed ? "closed.csv" : "open.csv";
    f.path(file, rosterText(own, isClosed));
    return { file, vars: each(VARIABLES, (variable) => `The ${variable}`), where: { Employed: "yes" } };
  });
  for (const [name, content] of Object.entries(files)) f.path(name, content);
  Object.assign(f.env, env);
  // A `where` may only test a variable that some account has.
  const spare = { vars: each(VARIABLES, () => "1") };
  const typed = Object.fromEntries(all.filter(([, , isInRoster]) => !isInRoster));
  f.declare({ productSets, assignments, accounts: { ...typed, spare }, ...(rosters.length > 0 && { rosters }) });
}
