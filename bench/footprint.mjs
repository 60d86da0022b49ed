// What emmctl costs before it does any work: room on the disk, and the time to start. Each function returns rows.
import { execFileSync } from "node:child_process";
import { lstatSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { EXECUTABLE } from "./environment.mjs";
import { measure, medians } from "./measure.mjs";
import { number } from "./table.mjs";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Needs the npm registry. */
export function installedSize() {
  return inScratch((folder) => {
    const npm = (cwd, ...args) => execFileSync("npm", [...args, "--silent"], { cwd, encoding: "utf8" }).trim();
    const packed = join(folder, npm(ROOT, "pack", "--pack-destination", folder));
    writeFileSync(join(folder, "package.json"), "{}");
    npm(folder, "install", "--no-audit", "--no-fund", packed);
    const modules = join(folder, "node_modules");
    const entries = readdirSync(modules, { recursive: true }).map((path) => lstatSync(join(modules, path)));
    const megabytes = entries.reduce((sum, { blocks }) => sum + blocks * 512, 0) / 2 ** 20;
    return [
      {
        task: "installed size, with dependencies",
        measured: `${number(megabytes)} MB on disk; the packed file is ${number(lstatSync(packed).size / 2 ** 20, 1)} MB`,
        target: "at most 60 MB",
        isMet: megabytes <= 60,
      },
    ];
  });
}

export function startUp() {
  return inScratch(async (folder) => {
    await init(folder);
    const cases = [
      { task: "`--version`", line: "--version", expect: /^\d+\./, limit: 2 },
      { task: "`--help`", line: "--help", expect: /Commands:/, limit: 2.5 },
      { task: "`validate` of a small manifest", line: "validate", expect: /is valid: 1 account/, limit: 5 },
    ];
    const [bareNode, ...costs] = await medians(31, [
      () => measure(process.execPath, ["-e", "0"], { env: {} }),
      ...cases.map((each) => () => emmctl(folder, each.line, each.expect)),
    ]);
    return cases.map(({ task, limit }, index) => ratioRow(task, costs[index], bareNode, "`node -e 0`", limit));
  });
}

/** The first apply in a folder makes the store, and its tables. The second finds them there. */
export function firstUseOfEmbeddedStore() {
  return inScratch(async (scratch) => {
    let folder;
    const apply = (expect) => emmctl(folder, "apply --sandbox --auto-approve", expect);
    const applyInNewFolder = async () => {
      folder = mkdtempSync(join(scratch, "fleet-"));
      await init(folder);
      return apply(/Applied: 1 change/);
    };
    const [first, later] = await medians(5, [applyInNewFolder, () => apply(/No changes/)]);
    return [ratioRow("first use of the embedded store", first, later, "a later one", 1.6)];
  });
}

/** Writes the starter manifest, with one account. */
async function init(folder) {
  await emmctl(folder, "init --enterprise LC01abcdef");
  const file = join(folder, "emmctl.yaml");
  writeFileSync(file, readFileSync(file, "utf8").replace("accounts: {}", "accounts: { ana: { productSet: base } }"));
}

/** With no variables, since one such as NODE_EXTRA_CA_CERTS slows a bare Node and would flatter the ratio. */
function emmctl(cwd, line, expect) {
  return measure(process.execPath, [EXECUTABLE, ...line.split(" ")], { cwd, env: {}, expect });
}

function ratioRow(task, { seconds }, baseline, baselineName, limit) {
  const ratio = seconds / baseline.seconds;
  return {
    task,
    measured: `${number(seconds * 1000)} ms: ${number(ratio, 2)} times ${baselineName}`,
    target: `at most ${limit} times`,
    isMet: ratio <= limit,
  };
}

async function inScratch(task) {
  const folder = mkdtempSync(join(tmpdir(), "emmctl-bench-"));
  try {
    return await task(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
