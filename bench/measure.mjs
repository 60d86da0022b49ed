import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";

/** The kernel's own high-water mark. Only Linux has it. */
function peakMegabytes(pid) {
  try {
    return Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024;
  } catch {
    return 0;
  }
}

/** Runs a whole process, which must succeed and print what is expected. */
export function measure(command, args, { expect = /(?:)/, ...options } = {}) {
  return new Promise((done, fail) => {
    const startedAt = performance.now();
    const child = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
    let [output, megabytes] = ["", 0];
    const watch = setInterval(() => {
      megabytes = Math.max(megabytes, peakMegabytes(child.pid));
    }, 25);
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output = (output + chunk).slice(-4000);
      });
    }
    child.on("error", fail).on("close", (code) => {
      clearInterval(watch);
      if (code === 0 && expect.test(output)) done({ seconds: (performance.now() - startedAt) / 1000, megabytes });
      else fail(new Error(`${args.join(" ")} exited with ${code}:\n${output}`));
    });
  });
}

/** Runs the contenders in turn, so that noise hits them alike, and gives each one's median run. */
export async function medians(rounds, contenders) {
  const runs = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, contender] of contenders.entries()) runs[index].push(await contender());
  }
  return runs.map((all) => all.sort((a, b) => a?.seconds - b?.seconds)[Math.floor(rounds / 2)]);
}
