// The demo's steps, run with the real command on a copy of examples/retail.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

function edit(folder, file, from, to) {
  const path = join(folder, file);
  const text = readFileSync(path, "utf8");
  if (!text.includes(from)) throw new Error(`${file} no longer holds ${from}`);
  writeFileSync(path, text.replace(from, to));
}

export const PICTURED =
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
    title: PICTURED,
    before(folder) {
      edit(folder, "accounts.yaml", "buyer-1:", "# buyer-1:");
      edit(folder, "product-sets.yaml", "com.example.chat: {}", "com.example.rota: { install: once }");
      edit(folder, "product-sets.yaml", "com.example.chat: false", "com.example.rota: false");
      edit(folder, "product-sets.yaml", "minimumVersion: 420", "minimumVersion: 431");
    },
    run: "plan",
  },
];

/** Calls `onStep` before each command. With `capture`, returns each step with what it printed. */
export function tell({ onStep = () => {}, capture = false }) {
  const folder = mkdtempSync(join(tmpdir(), "emmctl-demo-"));
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("EMMCTL_")));
  cpSync(join(root, "examples/retail"), folder, { recursive: true, filter: (path) => !path.endsWith(".emmctl") });
  try {
    return STEPS.map((step) => {
      const line = step.run.startsWith("sandbox") ? step.run : `${step.run} --sandbox`;
      step.before?.(folder);
      onStep(step.title, `emmctl ${line}`);
      const options = {
        cwd: folder,
        env,
        encoding: "utf8",
        stdio: ["ignore", capture ? "pipe" : "inherit", "inherit"],
      };
      const { status, stdout } = spawnSync(
        process.execPath,
        [join(root, "dist/cmd/emmctl.js"), ...line.split(" ")],
        options,
      );
      if (status !== (step.exitCode ?? 0)) throw new Error(`emmctl ${line} exited with ${status}`);
      return { title: step.title, line: `emmctl ${line}`, stdout };
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
