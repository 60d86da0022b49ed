// A till as shops really have one: 60 apps, a maker's settings app with 500 nested values, a certificate and a
// variable. That is 42 KB in Play's form. The tests and the benchmark share it.
import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";

export const MAKER = "com.maker.oemconfig";
export const TILL_APP = "com.example.pos";

const range = (length) => Array.from({ length }, (_, index) => index);
const twoDigits = (number) => String(number).padStart(2, "0");
const noise = (seed) => createHash("sha384").update(String(seed)).digest("base64");

export const CERTIFICATE = `-----BEGIN CERTIFICATE-----\n${range(62).map(noise).join("\n")}\n-----END CERTIFICATE-----\n`;

function settingsOf(section) {
  const values = [(n) => n % 2 === 0, (n) => n * 10, (n) => `${section}-${noise(section + n).slice(0, 18)}`];
  return Object.fromEntries(range(10).map((n) => [`${section}Option${n}`, values[n % 3](n)]));
}

/** The variable stands deep inside the largest app, so that no two tills have that app alike. */
function makerSettings(edition) {
  const sections = ["scanner", "display", "network", "power", "keypad"].map((name) => [
    name,
    { profiles: range(5).map((n) => ({ ...settingsOf(`${name}${n}`), advanced: settingsOf(`${name}Extra${n}`) })) },
  ]);
  return {
    ...Object.fromEntries(sections),
    identity: { edition, label: { $template: `till-\${lane}` }, authority: { $file: "ca.pem" } },
  };
}

/** Another `edition` changes one of the maker's settings. `config` is that of the till's own app. */
export function realTill({ edition = 1, config = { server: "https://pos.example.com" } } = {}) {
  const plainApps = range(58).map((n) => [`com.example.app${twoDigits(n)}`, { install: n % 2 ? "forced" : "once" }]);
  return {
    reports: true,
    apps: {
      ...Object.fromEntries(plainApps),
      [TILL_APP]: { install: "forced", config },
      [MAKER]: { install: "forced", config: makerSettings(edition) },
    },
  };
}

export const extraAppOf = (n) => `com.extra.app${twoDigits(n)}`;

/** Assignments that each reach a share of the tills, by chance. Each adds one app or, with `merges`, one setting. */
export function overlappingAssignments(amount, { percent = 10, merges = false } = {}) {
  const appsOf = (n) =>
    merges ? { [MAKER]: { merge: true, config: { [`trial${n}`]: true } } } : { [extraAppOf(n)]: { install: "forced" } };
  return {
    productSets: Object.fromEntries(range(amount).map((n) => [`extra-${n}`, { apps: appsOf(n) }])),
    assignments: Object.fromEntries(range(amount).map((n) => [`wave-${n}`, { productSet: `extra-${n}`, percent }])),
  };
}

export const realAccounts = (amount) =>
  range(amount).map((n) => ({ name: `till-${n}`, androidId: `3a${n.toString(16).padStart(14, "0")}` }));

/** Another `firstLane` changes the variable on every till. The rest of `form` goes to `realTill`. */
export function writeRealFleet({ id, file, accounts }, { firstLane = 1, productSets, assignments, ...form } = {}) {
  const folder = join(file, "..");
  const rows = accounts.map(({ name, androidId }, n) => `${name},device,till,till,${androidId},${firstLane + n}\n`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "ca.pem"), CERTIFICATE);
  writeFileSync(join(folder, `${id}.csv`), `name,type,productSet,device,androidId,lane\n${rows.join("")}`);
  const manifest = {
    version: 1,
    enterprise: { id, identifierSalt: "9c1f0b7e5a3d4c62b8e0f1a2c3d4e5f6" },
    productSets: { till: realTill(form), ...productSets },
    assignments,
    rosters: [{ file: `${id}.csv`, vars: { lane: "lane" } }],
  };
  writeFileSync(file, stringify(manifest, { aliasDuplicateObjects: false }));
}
