// The sandbox in a process of its own, so that its time and memory are not counted as emmctl's.
// environment.mjs sends it `[name, argument]`, and it replies with the result of that function in `requests`.
import { act } from "../build/src/sandbox/actions.js";
import { Quota } from "../build/src/sandbox/faults.js";
import { Sandbox } from "../build/src/sandbox/server.js";

const sandbox = await new Sandbox().listen();
const { world, conditions } = sandbox;
let replyTimes = [];
let refused = 0;

conditions.onReply = (_call, reply) => {
  replyTimes.push(performance.now());
  if (reply.status === 429) refused += 1;
};

const requests = {
  url: () => sandbox.url,
  setConditions({ latencyMs, quota, otherTraffic }) {
    Object.assign(conditions, { latencyMs, quota: quota && new Quota(quota, otherTraffic) });
  },
  enroll({ enterprise, devices }) {
    for (const [user, androidId] of devices) act(world, { do: "enroll", enterprise, user, androidId });
  },
  act: (action) => act(world, action),
  /** Sums up the calls so far, and starts counting anew. */
  takeTraffic() {
    const calls = replyTimes.length;
    const rate = ((calls - 1) * 1000) / (replyTimes.at(-1) - replyTimes[0]);
    const traffic = { calls, refused, rate, busiestSecond: mostInOneSecond(replyTimes) };
    replyTimes = [];
    refused = 0;
    return traffic;
  },
};

/** `times` are in milliseconds, earliest first. */
function mostInOneSecond(times) {
  let most = 0;
  let first = 0;
  for (const [last, time] of times.entries()) {
    while (time - times[first] >= 1000) first += 1;
    most = Math.max(most, last - first + 1);
  }
  return most;
}

// A message cannot be undefined.
process.on("message", ([name, argument]) => process.send(requests[name](argument) ?? null));
process.on("disconnect", () => process.exit());
process.send("ready");
