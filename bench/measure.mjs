import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";

/** The most memory that the process has held so far. It is 0 once the process has ended, and outside Linux. */
function peakMegabytes(pid) {
  try {
    return Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024;
  } catch {
    return 0;
  }
}

/** Returns the time and peak memory of a process. It must succeed, and the end of its output must match `expect`. */
export function measure(command, args, { expect, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const startedAt = performance.now();
    const child = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
    let output = "";
    let megabytes = 0;
    const memoryTimer = setInterval(() => {
      megabytes = Math.max(megabytes, peakMegabytes(child.pid));
    }, 25);
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output = (output + chunk).slice(-4000);
      });
    }
    child.on("error", reject);
    child.on("close", (code) => {
      clearInterval(memoryTimer);
      const isAsExpected = expect === undefined || expect.test(output);
      if (code === 0 && isAsExpected) resolve({ seconds: (performance.now() - startedAt) / 1000, megabytes });
      else reject(new Error(`${args.join(" ")} exited with ${code}:\n${output}`));
    });
  });
}

/** Calls the measuring functions in turn, so that noise hits them alike, and returns each one's median run. */
export async function medians(rounds, measurers) {
  const runs = measurers.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measureOnce] of measurers.entries()) runs[index].push(await measureOnce());
  }
  return runs.map(medianByTime);
}

function medianByTime(runs) {
  const sorted = runs.toSorted((a, b) => a.seconds - b.seconds);
  return sorted[Math.floor(sorted.length / 2)];
}
