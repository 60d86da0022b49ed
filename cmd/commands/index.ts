// Every command, in the order in which `--help` lists them.
import type { CommandDefinition } from "../command.js";

type LoadFile = () => Promise<{ readonly command: CommandDefinition }>;

interface Group {
  readonly examples: readonly string[];
  readonly subcommands: readonly TableRow[];
}

export type TableRow = readonly [name: string, summary: string, contents: LoadFile | Group];

const ROSTER: Group = {
  examples: ["roster pull -f fleet/"],
  subcommands: [
    ["pull", "rewrite each roster from its LDAP server or the Google directory", () => import("./roster/pull.js")],
  ],
};

const STATE: Group = {
  examples: ["state export --out backup.json"],
  subcommands: [
    ["export", "print the enterprise's store as JSON", () => import("./state/export.js")],
    ["import", "fill an empty store from an export", () => import("./state/import.js")],
    ["migrate", "bring the store's schema up to date", () => import("./state/migrate.js")],
  ],
};

const SANDBOX: Group = {
  examples: ["sandbox enroll --waiting"],
  subcommands: [
    ["serve", "serve the sandbox over HTTP, on loopback", () => import("./sandbox/serve.js")],
    ["enroll", "play a device's part", () => import("./sandbox/enroll.js")],
    ["report", "have devices report health or an error", () => import("./sandbox/report.js")],
    ["product", "give an app tracks, versions or a schema, or withdraw it", () => import("./sandbox/product.js")],
    ["tamper", "change something behind emmctl's back", () => import("./sandbox/tamper.js")],
    ["reset", "empty the sandbox and its store", () => import("./sandbox/reset.js")],
  ],
};

export const COMMANDS: readonly TableRow[] = [
  ["init", "write a starter manifest with a new salt", () => import("./init.js")],
  ["validate", "check the manifest, with no network and no store", () => import("./validate.js")],
  ["explain", "show who gets which app and why, from the manifest alone", () => import("./explain.js")],
  ["plan", "show what apply would do", () => import("./plan.js")],
  ["apply", "plan, ask and apply; or apply a saved plan", () => import("./apply.js")],
  ["drift", "show where Google differs from what was last applied", () => import("./drift.js")],
  ["status", "show what the devices report, by assignment and by app", () => import("./status.js")],
  ["show", "show the stored mapping, or a saved plan", () => import("./show.js")],
  ["history", "show who changed what, and when", () => import("./history.js")],
  ["import", "adopt accounts that exist, and print their YAML", () => import("./import.js")],
  ["forget", "drop an account from the store, and leave it in Play", () => import("./forget.js")],
  ["enroll", "print a one-time token for a device's DPC", () => import("./enroll.js")],
  ["enrollment-token", "print a token of the newer enrolment flow", () => import("./enrollment-token.js")],
  ["revoke", "cut off all of an account's devices", () => import("./revoke.js")],
  ["roster", "write rosters from the customer's directory", ROSTER],
  ["state", "back up, move or upgrade the store", STATE],
  ["doctor", "check credentials, enterprise, store and manifest", () => import("./doctor.js")],
  ["probe", "try emmctl's assumptions on Google, with one throwaway account", () => import("./probe.js")],
  ["sandbox", "run and steer the stand-in for Google", SANDBOX],
];
