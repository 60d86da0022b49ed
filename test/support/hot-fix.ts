import { expect } from "vitest";
import { parse } from "yaml";
import { CHAT, fleet, SETS } from "./fleet.js";

export const POS = "com.example.pos";
export const TOKEN = "s3cret-token";

/** It has every form of a value. */
export const TILL = {
  reports: true,
  maintenanceWindow: { start: "02:00", duration: "3h" },
  apps: {
    [CHAT]: {},
    [POS]: {
      install: "forced",
      config: {
        store: { $var: "store" },
        lane: { $var: "lane", as: "integer", default: 1 },
        floor: { $var: "floor", as: "integer", default: 0 },
        server: { $template: `https://pos.example.com/\${store}` },
        allowed: { $json: ["example.com", { $var: "store" }, { depth: 2 }] },
        blocked: { $json: ["*"] },
        authority: { $file: "ca.pem" },
        token: { $env: "POS_TOKEN" },
        printer: { host: "main", port: 9100 },
        peers: [{ name: { $var: "store" }, key: { $env: "POS_TOKEN" } }],
      },
    },
  },
};

const till = (store, androidId) => ({ productSet: "till", vars: { store }, devices: { till: { androidId } } });
export const ACCOUNTS = {
  ana: { productSet: "base" },
  ben: { productSet: "base" },
  t1: till("0101", "1001"),
  t2: till("0102", "0012e4"),
};

/** Its manifest is a folder. */
export async function givenTills(more = {}, options = {}) {
  const f = await fleet(options);
  const [declare, file] = [f.declare, f.file];
  f.declare = (manifest) => declare.call({ id: f.id, file }, manifest);
  f.file = f.folder;
  f.env.POS_TOKEN = TOKEN;
  f.path("ca.pem", "certificate\n");
  const devices = { ana: ["a1", "a2"], ben: "b1", t1: "1001", t2: "0012e4" };
  await f.givenApplied({ productSets: { ...SETS, till: TILL }, accounts: ACCOUNTS, ...more }, devices);
  return f;
}

/** Changes a policy in Play's own form. */
export function edit(f, androidId, change) {
  const policy = structuredClone(f.policy(androidId));
  change(policy);
  f.setPolicy(androidId, policy);
}

/** Runs `drift --as-yaml`, and saves what it prints in the manifest's folder. */
export async function hotFix(f, flags = "", name = "hotfix.yaml") {
  const result = await f.run(`drift --as-yaml ${flags}`.trim());
  f.path(name, result.stdout);
  return { ...result, yaml: parse(result.stdout) };
}

/** The manifest gets no warning, an apply writes nothing, and the drift is then gone. */
export async function expectKept(f) {
  expect((await f.json("plan")).warnings.filter(({ code }) => code === "manifest")).toEqual([]);
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  await f.expectNoDrift();
}
