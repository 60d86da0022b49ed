// `npm run bench` runs every part; `npm run bench -- plan startup` only those named.
import { cpus, totalmem } from "node:os";
import { measure, medians } from "./measure.mjs";
import { EXECUTABLE, startRig, UNLIMITED } from "./rig.mjs";
import { terraformApply, terraformPlanner, terraformVersion } from "./terraform.mjs";

const number = (value, digits = 0) =>
  value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const cost = ({ seconds, megabytes }) => `${number(seconds, seconds < 10 ? 2 : 1)} s, ${number(megabytes)} MB`;

function row(work, figure, target, isMet) {
  console.log(
    `| ${work} | ${figure} | ${target} | ${isMet === undefined ? "not compared" : isMet ? "met" : "**missed**"} |`,
  );
}

function against(ours, theirs) {
  if (!theirs) return cost(ours);
  return `${cost(ours)}; Terraform ${cost(theirs)}: ${number(theirs.seconds / ours.seconds, 1)} times as fast, in ${number((100 * ours.megabytes) / theirs.megabytes)}% of the memory`;
}

const rig = await startRig();
const fleets = new Map();

/** A settled fleet of this size, with what its two applies cost. */
async function settled(size) {
  if (!fleets.has(size)) {
    const fleet = rig.fleet(size);
    fleets.set(size, { fleet, accounts: await fleet.apply(), policies: await fleet.enroll() });
  }
  return fleets.get(size);
}

const PARTS = {
  async startup() {
    // With no variables, since one such as NODE_EXTRA_CA_CERTS slows a bare Node and would flatter the ratio.
    const node =
      (...args) =>
      () =>
        measure(process.execPath, args, { env: {} });
    const [bare, ...ours] = await medians(31, [
      node("-e", "0"),
      node(EXECUTABLE, "--version"),
      node(EXECUTABLE, "--help"),
    ]);
    for (const [index, flag] of ["--version", "--help"].entries()) {
      const ratio = ours[index].seconds / bare.seconds;
      row(
        `\`${flag}\``,
        `${number(ours[index].seconds * 1000)} ms: ${number(ratio, 2)} times \`node -e 0\``,
        "at most 2 times",
        ratio <= 2,
      );
    }
  },

  async plan() {
    const { fleet } = await settled(10_000);
    const peer = terraformVersion ? await terraformPlanner(rig.scratch, fleet.accounts) : () => undefined;
    const [ours, theirs] = await medians(5, [() => fleet.run("plan --refresh none", /No changes/), peer]);
    const isMet = theirs && theirs.seconds >= 7 * ours.seconds && theirs.megabytes >= 3 * ours.megabytes;
    row(
      "empty plan, 10,000 accounts, no refresh",
      against(ours, theirs),
      "7 times as fast, in a third of the memory",
      isMet,
    );
  },

  async apply() {
    const [ours] = await medians(5, [() => rig.fleet(2000).apply()]);
    const theirs = terraformVersion && (await terraformApply(rig.scratch, rig.fleet(2000).accounts));
    row(
      "first apply, 2,000 accounts, rate not limiting",
      against(ours, theirs),
      "25 times as fast",
      theirs && theirs.seconds >= 25 * ours.seconds,
    );
  },

  async rate() {
    const { fleet } = await settled(10_000);
    const report = (work, { calls, rate, busiestSecond }) =>
      row(
        `${work} at \`--rate 1000\`, 150 ms a call`,
        `${number(calls)} calls at ${number(rate)} a second; busiest second ${number(busiestSecond)}`,
        "950 or more; at most 1,100",
        rate >= 950 && busiestSecond <= 1100,
      );
    await rig.sandbox("conditions", { latencyMs: 150 });
    report("drift", await fleet.run("drift --rate 1000", /No drift/));
    report("apply of new accounts", await rig.fleet(10_000).apply("--rate 1000"));
    fleet.write({ minimumVersion: 2 });
    report("apply of a policy change", await fleet.apply("--rate 1000"));
    await rig.sandbox("conditions", {});
    fleet.write();
    await fleet.apply();
  },

  async calls() {
    const { fleet } = await settled(10_000);
    for (const [setting, most, which] of [
      ["no", 30_000, "without"],
      ["yes", 20_000, "with"],
    ]) {
      await rig.sandbox("act", { do: "setSwitch", name: "listCarriesPolicy", setting });
      const { calls } = await fleet.run(`plan ${UNLIMITED}`, /No changes/);
      row(
        `full refresh of 10,000, ${which} policies in the list`,
        `${number(calls)} calls`,
        `at most ${number(most)}`,
        calls <= most,
      );
    }
  },

  async quota() {
    const { fleet } = await settled(10_000);
    const refusals = ({ calls, refused, rate }) =>
      `${number(calls)} calls at ${number(rate)} a second, ${number((100 * refused) / calls, 2)}% refused`;
    await rig.sandbox("conditions", { latencyMs: 150, quota: 1000, otherTraffic: 500 });
    const alone = await fleet.run("drift --rate 1000", /No drift/);
    row(
      "drift at `--rate 1000` while other traffic takes half the quota",
      refusals(alone),
      "finishes; under 2% refused",
      alone.refused < 0.02 * alone.calls,
    );

    await rig.sandbox("conditions", { latencyMs: 150, quota: 1000 });
    const four = [1, 2, 3, 4].map(() => rig.fleet(10_000));
    const runs = await Promise.allSettled(
      four.map((each) => each.time("apply --auto-approve --rate 1000", /Applied: 10,000/)),
    );
    const ends = runs.map((run) => (run.value ? number(run.value.seconds) : "never")).join(", ");
    row(
      "four applies of 10,000 at `--rate 1000` under one quota",
      `${refusals(await rig.sandbox("traffic"))}; done after ${ends} s`,
      "all finish",
      runs.every((run) => run.value),
    );
    await rig.sandbox("conditions", {});
  },

  async scale() {
    const costs = [];
    for (const size of [10_000, 100_000]) {
      const { fleet, accounts, policies } = await settled(size);
      costs.push({
        "first apply": accounts,
        "apply of every device's policy": policies,
        "plan, no refresh": await fleet.run("plan --refresh none", /No changes/),
        plan: await fleet.run(`plan ${UNLIMITED}`, /No changes/),
        drift: await fleet.run(`drift ${UNLIMITED}`, /No drift/),
      });
    }
    for (const [work, small] of Object.entries(costs[0])) {
      const large = costs[1][work];
      const ratio = large.seconds / small.seconds;
      row(
        `${work}, 100,000 against 10,000`,
        `${cost(large)} against ${cost(small)}: ${number(ratio, 1)} times`,
        "at most 11 times, in a 1.5 GB heap",
        ratio <= 11,
      );
    }
    const { fleet } = await settled(100_000);
    fleet.write({ firstSet: "other" });
    const { calls, ...rest } = await fleet.run("plan --refresh changed", /1 to update/);
    row(
      "`plan --refresh changed` after editing one of 100,000",
      `${calls} calls, ${cost(rest)}`,
      "at most 10 calls",
      calls <= 10,
    );
  },
};

try {
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
  const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown) throw new Error(`There is no part ${unknown}. There are: ${Object.keys(PARTS).join(", ")}.`);
  console.log(
    `${cpus().length} cores (${cpus()[0].model}), ${number(totalmem() / 2 ** 30)} GiB, Node ${process.version}.`,
  );
  console.log(
    terraformVersion
      ? `The peer is ${terraformVersion}: a general engine with local state, whose terraform_data resource makes no network call.`
      : "Terraform is not installed, so these are emmctl's own figures alone.",
  );
  console.log("\n| work | measured | target | |\n|---|---|---|---|");
  for (const name of chosen) await PARTS[name]();
} finally {
  await rig.stop();
}
