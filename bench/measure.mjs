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

/** The processor's time for all the child processes that have ended. It is NaN outside Linux. */
function cpuSecondsOfChildren() {
  if (process.platform !== "linux") return Number.NaN;
  const [user, system] = readFileSync("/proc/self/stat", "utf8").split(") ").at(-1).split(" ").slice(13, 15);
  return (Number(user) + Number(system)) / 100;
}

function countLines(bytes) {
  let lines = 0;
  for (let at = bytes.indexOf(10); at !== -1; at = bytes.indexOf(10, at + 1)) lines += 1;
  return lines;
}

/** Returns the time, peak memory and lines of a process. It must succeed, and the end of its output must match `expect`. */
export function measure(command, args, { expect, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const startedAt = performance.now();
    const cpuBefore = cpuSecondsOfChildren();
    const child = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
    let output = "";
    let megabytes = 0;
    let lines = 0;
    child.stdout.on("data", (chunk) => {
      lines += countLines(chunk);
    });
    const memoryTimer = setInterval(() => {
      megabytes = Math.max(megabytes, peakMegabytes(child.pid));
    }, 25);
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output = (output + chunk.subarray(-4000)).slice(-4000);
      });
    }
    child.on("error", reject);
    child.on("close", (code) => {
      clearInterval(memoryTimer);
      const isAsExpected = expect === undefined || expect.test(output);
      const [seconds, cpuSeconds] = [(performance.now() - startedAt) / 1000, cpuSecondsOfChildren() - cpuBefore];
      if (code === 0 && isAsExpected) resolve({ seconds, cpuSeconds, megabytes, lines });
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
