// Measures emmctl against the targets in docs/performance.md, and prints a Markdown table.
// `npm run bench` runs every part; `npm run bench -- plan footprint` only those named.
import { CHROMIUM } from "../scripts/browser.mjs";
import { startEnvironment, UNLIMITED_RATE } from "./environment.mjs";
import { firstUseOfEmbeddedStore, installedSize, startUp } from "./footprint.mjs";
import { medians } from "./measure.mjs";
import { measurePages } from "./page.mjs";
import { everyCommand, planLength, readingCost, storeAge } from "./real-size.mjs";
import { describeComparison, describeCost, describeRefusals, number, printHeading, printRow } from "./table.mjs";
import { measureTerraformApply, prepareTerraformPlan, terraformVersion } from "./terraform.mjs";

const PARTS = {
  footprint,
  plan: emptyPlan,
  apply: firstApply,
  rate: pacing,
  calls: callCount,
  quota: sharedQuota,
  page,
  scale,
  variables,
  real: everyCommand,
  reading: readingCost,
  length: planLength,
  age: storeAge,
};

const environment = await startEnvironment();
const { scratch, sandbox, newFleet, stop } = environment;
const appliedFleets = new Map();
try {
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
  const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown) throw new Error(`There is no part ${unknown}. There are: ${Object.keys(PARTS).join(", ")}.`);
  printHeading();
  for (const name of chosen) await PARTS[name](environment);
} finally {
  await stop();
}

/** A fleet with nothing left to plan, and what its two applies cost. It is slow to make, so the parts share it. */
async function appliedFleet(size) {
  if (!appliedFleets.has(size)) appliedFleets.set(size, await applyWhole(newFleet(size)));
  return appliedFleets.get(size);
}

async function applyWhole(fleet) {
  const accountsApply = await fleet.apply();
  await fleet.enrollDevices();
  const policiesApply = await fleet.apply();
  return { fleet, accountsApply, policiesApply };
}

async function footprint() {
  for (const rowsOf of [installedSize, startUp, firstUseOfEmbeddedStore]) {
    for (const row of await rowsOf()) printRow(row);
  }
}

async function emptyPlan() {
  const { fleet } = await appliedFleet(10_000);
  const { fleet: fromRoster } = await applyWhole(newFleet(10_000, { asRoster: true, hasVariables: true }));
  const measurers = [fleet, fromRoster].map((each) => () => each.measure("plan --refresh none", /No changes/));
  if (terraformVersion) measurers.push(await prepareTerraformPlan(scratch, fleet.accounts));
  const [ofYaml, ofRoster, terraform] = await medians(5, measurers);
  const cases = [
    { form: "in YAML", emmctl: ofYaml, times: 12 },
    { form: "from a roster, with variables", emmctl: ofRoster, times: 15 },
  ];
  for (const { form, emmctl, times } of cases) {
    printRow({
      task: `empty plan, 10,000 accounts ${form}, no refresh`,
      measured: describeComparison(emmctl, terraform),
      target: `${times} times as fast, in a third of the memory`,
      isMet: terraform && terraform.seconds >= times * emmctl.seconds && terraform.megabytes >= 3 * emmctl.megabytes,
    });
  }
}

async function firstApply() {
  const [emmctl] = await medians(5, [() => newFleet(2000).apply()]);
  const terraform = terraformVersion ? await measureTerraformApply(scratch, newFleet(2000).accounts) : undefined;
  printRow({
    task: "first apply, 2,000 accounts, rate not limiting",
    measured: describeComparison(emmctl, terraform),
    target: "50 times as fast",
    isMet: terraform && terraform.seconds >= 50 * emmctl.seconds,
  });
}

async function pacing() {
  const { fleet } = await appliedFleet(10_000);
  const printRate = (task, { calls, rate, busiestSecond }) =>
    printRow({
      task: `${task} at \`--rate 1000\`, 150 ms a call`,
      measured: `${number(calls)} calls at ${number(rate)} a second; busiest second ${number(busiestSecond)}`,
      target: "950 or more; at most 1,100",
      isMet: rate >= 950 && busiestSecond <= 1100,
    });
  await sandbox.setConditions({ latencyMs: 150 });
  printRate("drift", await fleet.measureWithTraffic("drift --rate 1000", /No drift/));
  printRate("apply of new accounts", await newFleet(10_000).apply("--rate 1000"));
  fleet.writeManifest({ minimumVersion: 2 });
  printRate("apply of a policy change", await fleet.apply("--rate 1000"));

  // Later parts use the same sandbox and fleet.
  await sandbox.setConditions({});
  fleet.writeManifest();
  await fleet.apply();
}

async function callCount() {
  const { fleet: named } = await appliedFleet(10_000);
  const { fleet: unnamed } = await applyWhole(newFleet(10_000, { hasDisplayName: false }));
  const cases = [
    { fleet: named, setting: "no", label: "without policies in the list", mostCalls: 30_000 },
    { fleet: named, setting: "yes", label: "with policies in the list", mostCalls: 20_000 },
    { fleet: unnamed, setting: "yes", label: "with policies in the list and no display names", mostCalls: 10_000 },
  ];
  for (const { fleet, setting, label, mostCalls } of cases) {
    await sandbox.act({ do: "setSwitch", name: "listCarriesPolicy", setting });
    const { calls } = await fleet.measureWithTraffic(`plan ${UNLIMITED_RATE}`, /No changes/);
    printRow({
      task: `full refresh of 10,000, ${label}`,
      measured: `${number(calls)} calls`,
      target: `at most ${number(mostCalls)}`,
      isMet: calls <= mostCalls,
    });
  }
}

async function sharedQuota() {
  const { fleet } = await appliedFleet(10_000);
  await sandbox.setConditions({ latencyMs: 150, quota: 1000, otherTraffic: 500 });
  const drift = await fleet.measureWithTraffic("drift --rate 1000", /No drift/);
  printRow({
    task: "drift at `--rate 1000` while other traffic takes half the quota",
    measured: describeRefusals(drift),
    target: "finishes; under 2% refused",
    isMet: drift.refused < 0.02 * drift.calls,
  });

  await sandbox.setConditions({ latencyMs: 150, quota: 1000 });
  const fleets = Array.from({ length: 4 }, () => newFleet(10_000));
  const applies = await Promise.allSettled(
    fleets.map((each) => each.measure("apply --auto-approve --rate 1000", /Applied: 10,000/)),
  );
  const times = applies.map(({ status, value }) => (status === "fulfilled" ? number(value.seconds) : "never"));
  const traffic = await sandbox.takeTraffic();
  printRow({
    task: "four applies of 10,000 at `--rate 1000` under one quota",
    measured: `${describeRefusals(traffic)}; done after ${times.join(", ")} s`,
    target: "all finish; at most 3% refused",
    isMet: applies.every(({ status }) => status === "fulfilled") && traffic.refused <= 0.03 * traffic.calls,
  });
  await sandbox.setConditions({});
}

async function page() {
  if (!CHROMIUM)
    return printRow({ task: "HTML of 100,000 changes", measured: "Chromium is not installed", target: "" });
  for (const { kind, megabytes, open, firstSearch, laterSearch, unfold } of await measurePages(scratch)) {
    const times = { open, "first search": firstSearch, "later search": laterSearch, "going to a name": unfold };
    const listed = Object.entries(times).map(([act, seconds]) => `${act} ${number(seconds, 2)} s`);
    printRow({
      task: `HTML of 100,000 changes, ${kind}`,
      measured: `${number(megabytes, 1)} MB; ${listed.join(", ")}`,
      target: "opens in 3 s; then 1 s at most",
      isMet: open <= 3 && Math.max(firstSearch, laterSearch, unfold) <= 1,
    });
  }
}

async function scale() {
  const small = await costOfEachTask(10_000);
  const large = await costOfEachTask(100_000);
  for (const task of Object.keys(small)) {
    const ratio = large[task].seconds / small[task].seconds;
    printRow({
      task: `${task}, 100,000 against 10,000`,
      measured: `${describeCost(large[task])} against ${describeCost(small[task])}: ${number(ratio, 1)} times`,
      target: "at most 11 times, in a 1.5 GB heap",
      isMet: ratio <= 11,
    });
  }

  const { fleet } = await appliedFleet(100_000);
  fleet.writeManifest({ firstAccountSet: "other" });
  const plan = await fleet.measureWithTraffic("plan --refresh changed", /1 to update/);
  printRow({
    task: "`plan --refresh changed` after editing one of 100,000",
    measured: `${plan.calls} calls, ${describeCost(plan)}`,
    target: "at most 10 calls",
    isMet: plan.calls <= 10,
  });
}

async function costOfEachTask(size) {
  const { fleet, accountsApply, policiesApply } = await appliedFleet(size);
  return {
    "first apply": accountsApply,
    "apply of every device's policy": policiesApply,
    "plan, no refresh": await fleet.measureWithTraffic("plan --refresh none", /No changes/),
    plan: await fleet.measureWithTraffic(`plan ${UNLIMITED_RATE}`, /No changes/),
    drift: await fleet.measureWithTraffic(`drift ${UNLIMITED_RATE}`, /No drift/),
  };
}

async function variables() {
  const size = 100_000;
  const { fleet: plain } = await applyWhole(newFleet(size, { asRoster: true }));
  const { fleet: filled } = await applyWhole(newFleet(size, { asRoster: true, hasVariables: true }));
  const compare = async (task, line, expect, rounds) => {
    const [without, withThree] = await medians(
      rounds,
      [plain, filled].map((fleet) => () => fleet.measureWithTraffic(line, expect)),
    );
    const [time, memory] = [withThree.seconds / without.seconds, withThree.megabytes / without.megabytes];
    printRow({
      task: `${task}, ${number(size)} accounts, three variables each against none`,
      measured: `${describeCost(withThree)} against ${describeCost(without)}: ${number(time, 2)} times the time, ${number(memory, 2)} times the memory`,
      target: "at most 1.5 times",
      isMet: time <= 1.5 && memory <= 1.5,
    });
  };
  await compare("empty plan, no refresh", "plan --refresh none", /No changes/, 3);
  await compare("empty plan", `plan ${UNLIMITED_RATE}`, /No changes/, 1);

  for (const fleet of [plain, filled]) fleet.writeManifest({ serverPath: "v2" });
  const oneGroup = new RegExp(`^~ update ${number(size)} devices`, "m");
  await compare("one edit as one group, no refresh", "plan --refresh none", oneGroup, 3);
  await compare("one edit as one group", `plan ${UNLIMITED_RATE}`, oneGroup, 1);

  const stored = await filled.countStoredPolicies();
  printRow({
    task: "policies in the store, with variables",
    measured: String(stored),
    target: "3: two sets and the lock-out",
    isMet: stored === 3,
  });
}
