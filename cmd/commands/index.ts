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
    [
      "pull",
      "rewrite each CSV file of accounts from its LDAP server or the Google directory",
      () => import("./roster/pull.js"),
    ],
  ],
};

const STATE: Group = {
  examples: ["state export --out backup.json"],
  subcommands: [
    ["export", "print a backup of emmctl's database, the store", () => import("./state/export.js")],
    ["import", "fill an empty store from an export", () => import("./state/import.js")],
    ["prune", "delete old history from the store", () => import("./state/prune.js")],
    ["migrate", "upgrade the store's tables for this version of emmctl", () => import("./state/migrate.js")],
  ],
};

const SANDBOX: Group = {
  examples: ["sandbox enroll --waiting"],
  subcommands: [
    ["serve", "serve the sandbox over HTTP, to this machine only", () => import("./sandbox/serve.js")],
    ["enroll", "enrol pretend devices", () => import("./sandbox/enroll.js")],
    ["report", "have devices report health or an error", () => import("./sandbox/report.js")],
    ["product", "give an app tracks, versions or a schema, or withdraw it", () => import("./sandbox/product.js")],
    ["tamper", "change something as if by hand at Google, to try out drift", () => import("./sandbox/tamper.js")],
    ["reset", "empty the sandbox and its store", () => import("./sandbox/reset.js")],
  ],
};

export const COMMANDS: readonly TableRow[] = [
  ["init", "write a starter manifest (accounts and apps in YAML)", () => import("./init.js")],
  ["validate", "check the manifest for mistakes, offline", () => import("./validate.js")],
  ["explain", "show who gets which app and why, from the manifest alone", () => import("./explain.js")],
  ["plan", "show what apply would do", () => import("./plan.js")],
  ["apply", "make the changes of a new or a saved plan", () => import("./apply.js")],
  ["drift", "show where Google differs from what was last applied", () => import("./drift.js")],
  ["status", "show what the devices report, by assignment and by app", () => import("./status.js")],
  ["show", "list accounts and devices, or show a saved plan", () => import("./show.js")],
  ["history", "show who changed what, and when", () => import("./history.js")],
  ["import", "adopt accounts that exist, and print their YAML", () => import("./import.js")],
  ["forget", "stop managing an account, and leave it in Play", () => import("./forget.js")],
  ["enroll", "print a one-time token that signs a device in", () => import("./enroll.js")],
  ["enrollment-token", "print a reusable token that enrols new devices", () => import("./enrollment-token.js")],
  ["revoke", "cut off an account's devices, or one lost device", () => import("./revoke.js")],
  ["roster", "write CSV files of accounts from LDAP or Google", ROSTER],
  ["state", "back up, move, prune or upgrade emmctl's database", STATE],
  ["doctor", "check credentials, enterprise, store and manifest", () => import("./doctor.js")],
  ["probe", "test Google's behaviour with one throwaway account", () => import("./probe.js")],
  ["sandbox", "run and control a local stand-in for Google", SANDBOX],
];
