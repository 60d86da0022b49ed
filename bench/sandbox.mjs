// The sandbox in a process of its own, steered by messages. It notes when each call arrives.
import { act } from "../dist/src/sandbox/actions.js";
import { Quota } from "../dist/src/sandbox/faults.js";
import { Sandbox } from "../dist/src/sandbox/server.js";

const sandbox = await new Sandbox().listen();
const { world, conditions } = sandbox;
let times = [];
let refused = 0;

conditions.onReply = (_call, reply) => {
  times.push(performance.now());
  if (reply.status === 429) refused += 1;
};

const requests = {
  url: () => sandbox.url,
  conditions({ latencyMs, quota, otherTraffic }) {
    Object.assign(conditions, { latencyMs, quota: quota && new Quota(quota, otherTraffic) });
  },
  enroll({ enterprise, devices }) {
    for (const [user, androidId] of devices) act(world, { do: "enroll", enterprise, user, androidId });
  },
  act: (action) => act(world, action),
  /** The calls since this was last asked. */
  traffic() {
    let busiestSecond = 0;
    for (let last = 0, first = 0; last < times.length; last++) {
      while (times[last] - times[first] >= 1000) first += 1;
      busiestSecond = Math.max(busiestSecond, last - first + 1);
    }
    const traffic = {
      calls: times.length,
      refused,
      busiestSecond,
      rate: ((times.length - 1) * 1000) / (times.at(-1) - times[0]),
    };
    [times, refused] = [[], 0];
    return traffic;
  },
};

process.on("message", ([name, argument]) => process.send(requests[name](argument) ?? null));
process.on("disconnect", () => process.exit());
process.send("ready");
