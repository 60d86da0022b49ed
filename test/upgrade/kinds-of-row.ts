// What a release's store has to hold, so that the tests of today's code cannot pass on a store that lacks it.
import { describe, expect, test } from "vitest";
import { CHAT, CHROME } from "../support/fleet.js";
import { GAME, GUARDS, VARIABLES } from "./manifests.js";

const TEXT = expect.any(String);
const DIGEST = expect.stringMatching(/^[0-9a-f]{32}$/);

const APPLIED_ROWS = [
  ["a user account", "accounts", { name: "closed", type: "user", status: "active", userId: TEXT }],
  ["a device account", "accounts", { name: "kiosk", type: "device", displayName: "Front desk" }],
  ["a google account", "accounts", { name: "chen", type: "google", directoryId: TEXT, createdByUs: true }],
  ["a password digest", "accounts", { name: "chen", passwordDigest: DIGEST }],
  ["a protected account", "accounts", { name: "kiosk", protect: true }],
  ["a renamed account", "accounts", { name: "new-name", formerNames: ["old-name"] }],
  ["a renewed account", "accounts", { name: "refused", status: "renewed" }],
  ["a suspended account", "accounts", { name: "leaver", status: "suspended", suspendedByUs: true }],
  ["a forgotten account", "accounts", { name: "dropped", status: "forgotten" }],
  ["an imported account with a pin", "accounts", { name: "imported", pin: "asset#1", seenDeclared: true }],
  ["an imported account that is not declared", "accounts", { name: "undeclared", declaration: null }],
  ["an account from enroll --create", "accounts", { name: "walk-in", userId: TEXT, seenDeclared: false }],
  ["a managed device", "devices", { androidId: "b1", productSet: "base", policyHash: DIGEST }],
  ["an unmanaged device", "devices", { androidId: "c1", name: "phone", policyHash: null }],
  ["a locked-out device", "devices", { androidId: "a2", lockedOut: true, policyHash: DIGEST }],
  ["a device with a $env digest", "devices", { androidId: "a1", digests: [["API_KEY", DIGEST]] }],
  ["a device with an uninstall", "devices", { androidId: "a1", uninstalled: [GAME] }],
  ["a revocation", "revocations", { androidId: "e1", wasEnabled: true }],
  ["the run of a saved plan", "runs", { command: "apply", planId: TEXT, gitCommit: VARIABLES.GITHUB_SHA }],
  ...["forget", "import", "enroll", "revoke"].map((command) => [`a run of ${command}`, "runs", { command }]),
  ...["create", "update", "lockOut", "suspend", "record", "forget", "import", "renew", "token", "revoke"].map(
    (action) => [`history of the action ${action}`, "changes", { action }],
  ),
];

const UNFINISHED_ROWS = [
  ["an incoming account", "accounts", { name: "unmanaged", status: "incoming", userId: null }],
  ["a replaced account", "accounts", { name: "spare", status: "replaced", userId: TEXT }],
  ["an intent with no userId", "accounts", { name: "hired", status: "active", userId: null }],
  ["history of a failure", "changes", { account: "hired", detail: expect.stringContaining('"status":"failed"') }],
];

const POLICY_WITH_EVERYTHING = {
  availability: "all",
  apps: [
    {
      package: CHROME,
      install: "once",
      update: "highPriority",
      priority: 3,
      minimumVersion: 420,
      tracks: ["1", "2"],
      network: "unmetered",
      charging: true,
      idle: true,
      config: [
        { key: "bool", value: true },
        { key: "emptyList", value: { list: [] } },
        { key: "emptyMap", value: { bundle: [] } },
        { key: "integer", value: 7 },
        { key: "list", value: { list: ["b", "a"] } },
        { key: "map", value: { bundle: [{ key: "deep", value: 7 }] } },
        { key: "maps", value: { bundles: [[{ key: "n", value: 2 }], [{ key: "n", value: 1 }]] } },
        { key: "secret", value: { env: "API_KEY" } },
        { key: "text", value: "Zoë" },
      ],
    },
    { package: CHAT },
  ],
  removed: [GAME],
  ignored: ["com.android.vending"],
  maintenanceWindow: { startMs: 7_200_000, durationMs: 5_400_000 },
  reports: true,
};

export function describeKindsOfRow({ release, applied, unfinished }) {
  describe("as the release wrote it", () => {
    test.each(APPLIED_ROWS)("holds %s", async (_, table, row) => {
      expect((await applied()).state[table]).toContainEqual(expect.objectContaining(row));
    });

    test("holds the successor of a renewed account", async () => {
      const link = release.schema === 1 ? { generation: 2 } : { renewedFrom: [TEXT] };
      const successor = { name: "refused", status: "active", declaredGeneration: 1, ...link };
      expect((await applied()).state.accounts).toContainEqual(expect.objectContaining(successor));
    });

    test.each(UNFINISHED_ROWS)("holds %s after a failed apply", async (_, table, row) => {
      expect((await unfinished()).state[table]).toContainEqual(expect.objectContaining(row));
    });

    test("holds a policy with every field and every kind of config value", async () => {
      const policies = (await applied()).state.policies.map(({ body }) => JSON.parse(body));
      expect(policies.find((policy) => policy.availability === "all")).toMatchObject(POLICY_WITH_EVERYTHING);
    });

    test("holds the guards and a revision", async () => {
      expect((await applied()).state.settings).toMatchObject({ guards: GUARDS, revision: TEXT });
    });
  });
}
