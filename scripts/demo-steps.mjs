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
  if (!text.includes(from)) throw new Error(`${file} no longer holds ${from}`);
  writeFileSync(path, text.replace(from, to));
}

/** The step whose output the README shows. */
export const PICTURED_TITLE =
  "Someone edits the manifest: one account goes, and the office gets another app in place of chat";

const STEPS = [
  { title: "What would emmctl do?", run: "plan" },
  { title: "Do it", run: "apply --auto-approve" },
  { title: "The devices enrol", run: "sandbox enroll --waiting" },
  { run: "sandbox enroll buyer-1 --android-id 3f77a2b9c0d1e864" },
  { title: "Now they can be given their apps", run: "apply --auto-approve" },
  { title: "Nothing is left to do", run: "plan --detailed-exitcode" },
  { title: "Someone takes an app off a till by hand", run: "sandbox tamper till-north --remove-app com.example.stock" },
  { title: "The nightly check catches it", run: "drift", exitCode: 2 },
  { title: "An apply mends it", run: "apply --auto-approve" },
  { run: "drift" },
  {
    title: PICTURED_TITLE,
    before(folder) {
      replaceInFile(folder, "accounts.yaml", "buyer-1:", "# buyer-1:");
      replaceInFile(folder, "product-sets.yaml", "com.example.chat: {}", "com.example.rota: { install: once }");
      replaceInFile(folder, "product-sets.yaml", "com.example.chat: false", "com.example.rota: false");
      replaceInFile(folder, "product-sets.yaml", "minimumVersion: 420", "minimumVersion: 431");
    },
    run: "plan",
  },
];

/** Calls `onStep` before each command. With `capture`, each returned step holds what it printed, as `stdout`. */
export function runDemo({ onStep = () => {}, capture = false }) {
  const folder = mkdtempSync(join(tmpdir(), "emmctl-demo-"));
  cpSync(EXAMPLE, folder, { recursive: true, filter: (path) => !path.endsWith(".emmctl") });
  try {
    const results = [];
    for (const { title, before, run, exitCode = 0 } of STEPS) {
      const args = run.startsWith("sandbox") ? run : `${run} --sandbox`;
      const line = `emmctl ${args}`;
      before?.(folder);
      onStep(title, line);
      const { status, stdout } = runEmmctl(args, folder, capture);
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
