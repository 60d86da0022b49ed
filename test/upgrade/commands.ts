import { execFile } from "node:child_process";
import { expect } from "vitest";
import { EXIT } from "../support/exit-codes.js";
import { executableOf } from "./build.js";

/** Today's command line, on one fleet. */
export const today = (f) => commandLine((line) => f.run(line));

/** A release's own command line, on one fleet. */
export const released = (release, f) => commandLine((line) => runRelease(release, f, line));

function commandLine(run) {
  async function expectExit(code, line) {
    const result = await run(line);
    expect(result.code, `${line}\n${result.stderr}${result.stdout}`).toBe(code);
    return result.stdout;
  }
  return {
    expectSuccess: (line) => expectExit(EXIT.success, line),
    expectFailure: (line) => expectExit(EXIT.failure, line),
    expectDrift: (line) => expectExit(EXIT.drift, line),
    expectJson: async (line) => JSON.parse(await expectExit(EXIT.success, `${line} --format json`)),
  };
}

function runRelease(release, f, line) {
  f.calls = [];
  // A command ends before optimising the embedded store's WebAssembly could pay off.
  const args = ["--liftoff-only", executableOf(release), ...line.split(" "), "-f", f.file, "--rate", "100000"];
  const options = { cwd: f.folder, env: { PATH: process.env.PATH, ...f.env }, timeout: 120_000, killSignal: "SIGKILL" };
  return new Promise((done) => {
    execFile(process.execPath, args, options, (error, stdout, stderr) => {
      done({ code: error ? error.code : 0, stdout, stderr });
    });
  });
}

/** The last command's writes to Google in full, in an order that does not depend on timing. */
export function writesInFull(f) {
  const sortKey = ({ verb, path, body }) => `${path} ${verb} ${body?.accountIdentifier}`;
  return f.calls
    .filter((call) => call.verb !== "GET")
    .map(({ verb, url, body }) => ({ verb, path: url.pathname, body }))
    .sort((a, b) => sortKey(a).localeCompare(sortKey(b)));
}
