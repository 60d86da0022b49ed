// The demo's steps, run with the real command on a copy of examples/retail.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const EXECUTABLE = fileURLToPath(new URL("../dist/cmd/emmctl.js", import.meta.url));
const EXAMPLE = fileURLToPath(new URL("../examples/retail", import.meta.url));

function replaceInFile(folder, file, from, to) {
  const path = join(folder, file);
  const text = readFileSync(path, "utf8");
  const edited = text.replace(from, to);
  if (edited === text) throw new Error(`${file} no longer holds ${from}`);
  writeFileSync(path, edited);
}

/** The step whose output the README shows. */
export const PICTURED_TITLE = "Someone edits the files: a buyer leaves, the tills get a new server, and one moves lane";
/** The step whose HTML the README shows. */
export const BLOCKED_TITLE = "So the pull request that widens it fails";

const pilotReports = (state) =>
  `sandbox report --target till-0101-? --target till-0103-? --app com.example.pos --key printer ${state}`;
const setPercent = (from, to) => (folder) => replaceInFile(folder, "emmctl.yaml", `percent: ${from}`, `percent: ${to}`);

const EVERY_DAY = [
  { title: "One roster and a page of YAML make the accounts", run: "apply --auto-approve" },
  { title: "The devices enrol", run: "sandbox enroll --waiting" },
  { title: "Now they can be given their apps", run: "apply --auto-approve" },
  { title: "What does one till get, and why?", run: "explain till-0103-2" },
  {
    title: "Someone points that till at another server by hand",
    run: "sandbox tamper till-0103-2 --app com.example.pos --set-text server=https://test.example.com",
  },
  { title: "The nightly check catches it", run: "drift", exitCode: 2 },
  { title: "An apply mends it", run: "apply --auto-approve" },
  {
    title: PICTURED_TITLE,
    before(folder) {
      replaceInFile(folder, "fleet.csv", /^buyer-1,.*\n/m, "");
      replaceInFile(folder, "fleet.csv", ",0103,2,", ",0103,3,");
      replaceInFile(folder, "product-sets.yaml", "pos.example.com/", "pos2.example.com/");
    },
    run: "apply --auto-approve",
  },
];

const ROLLOUT = [
  {
    title: "A new till app goes to a quarter of the stores first",
    before: setPercent(0, 25),
    run: "apply --auto-approve",
  },
  { title: "It breaks their printers", run: pilotReports("--error Offline") },
  { run: "status", exitCode: 2 },
  { title: BLOCKED_TITLE, before: setPercent(25, 100), run: "plan", exitCode: 3 },
  {
    title: "A fix goes to the same stores instead",
    before(folder) {
      setPercent(100, 25)(folder);
      replaceInFile(folder, "product-sets.yaml", "minimumVersion: 510", "minimumVersion: 511");
    },
    run: "apply --auto-approve",
  },
  { title: "Their tills report health", run: pilotReports("--ok") },
  { title: "Now the widening passes", before: setPercent(25, 100), run: "apply --auto-approve" },
  { title: "Nothing is left to do", run: "plan --detailed-exitcode" },
];

const STEPS = [...EVERY_DAY, ...ROLLOUT];

/**
 * Calls `onStep` before each command. With `capture`, each returned step holds what it printed, as `stdout`. The step
 * with the title `asHtml` prints a page.
 */
export function runDemo({ onStep = () => {}, capture = false, asHtml = null }) {
  const folder = mkdtempSync(join(tmpdir(), "emmctl-demo-"));
  cpSync(EXAMPLE, folder, { recursive: true, filter: (path) => !path.endsWith(".emmctl") });
  try {
    const results = [];
    for (const { title, before, run, exitCode = 0 } of STEPS) {
      const args = run.startsWith("sandbox") ? run : `${run} --sandbox`;
      const line = `emmctl ${args}`;
      before?.(folder);
      onStep(title, line);
      const { status, stdout } = runEmmctl(title === asHtml ? `${args} --format html` : args, folder, capture);
      if (status !== exitCode) throw new Error(`${line} exited with ${status}`);
      results.push({ title, line, stdout });
    }
    return results;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function runEmmctl(args, folder, capture) {
  // The user's own settings must not point the demo at a real store or service.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("EMMCTL_")));
  return spawnSync(process.execPath, [EXECUTABLE, ...args.split(" ")], {
    cwd: folder,
    env,
    encoding: "utf8",
    stdio: ["ignore", capture ? "pipe" : "inherit", "inherit"],
  });
}
