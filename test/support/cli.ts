import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { PassThrough } from "node:stream";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { run } from "../../cmd/run.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const EXECUTABLE = join(ROOT, "dist/cmd/emmctl.js");

export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "emmctl-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const words = (line) => (typeof line === "string" ? line.split(" ") : line);

/** Runs a command line in this process. With `answer` or `terminal`, it is on a terminal. */
export async function cli(line, { env = {}, answer, terminal, signal = new AbortController().signal } = {}) {
  const result = { stdout: "", stderr: "" };
  const output = (name) => ({
    isTTY: Boolean(terminal),
    columns: terminal,
    write: (text) => {
      result[name] += text;
    },
  });
  const stdin = () => {
    const stream = Object.assign(new PassThrough(), { isTTY: answer !== undefined });
    Promise.resolve(typeof answer === "function" ? answer() : answer).then((text) => stream.write(`${text}\n`));
    return stream;
  };
  const code = await run(words(line), { env, stdout: output("stdout"), stderr: output("stderr"), stdin, signal });
  return { code, ...result };
}

/** Runs the built command as a process of its own. */
export function launch(line, { env = {}, cwd, nodeFlags = [] } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, EXECUTABLE, ...words(line)], {
    cwd,
    env: { PATH: process.env.PATH, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (chunk) => {
      output[name] += chunk;
    });
  }
  onTestFinished(() => {
    child.kill("SIGKILL");
  });
  const ended = new Promise((done) => child.on("close", (code, signal) => done({ code, signal, ...output })));
  return { child, output, ended };
}
