// The parts of the benchmark that use the realistic till of test/support/real-till.mjs.
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { loadManifest, openEnterprise } from "../dist/src/index.js";
import { overlappingAssignments, TILL_APP } from "../test/support/real-till.mjs";
import { UNLIMITED_RATE } from "./environment.mjs";
import { measure, medians } from "./measure.mjs";
import { describeCost, number, printRow } from "./table.mjs";

const BARE_CLIENT = fileURLToPath(new URL("bare-client.mjs", import.meta.url));
const FORMATS = ["text", "markdown", "html", "json"];

async function enrolledTills({ newRealFleet }, size, form) {
  const fleet = newRealFleet(size, form);
  await fleet.apply();
  await fleet.enrollDevices();
  return fleet;
}

/** The processor's time for a full check, against that of only fetching the replies. */
export async function readingCost(environment) {
  const size = 2000;
  const fleet = await enrolledTills(environment, size);
  await fleet.apply();
  const urlFile = join(environment.scratch, "urls.txt");
  const root = `${environment.sandbox.url}androidenterprise/v1/enterprises/${fleet.id}/users`;
  writeFileSync(urlFile, [...(await fleet.userIds()).values()].map((id) => `${root}/${id}/devices`).join("\n"));
  const [bare, plan, drift] = await medians(5, [
    () => measure(process.execPath, [BARE_CLIENT, urlFile], { env: {}, expect: new RegExp(`^${size * 60} apps`) }),
    () => fleet.measure(`plan ${UNLIMITED_RATE}`, /No changes/),
    () => fleet.measure(`drift ${UNLIMITED_RATE}`, /No drift/),
  ]);
  for (const [command, { cpuSeconds }] of Object.entries({ plan, drift })) {
    const times = cpuSeconds / bare.cpuSeconds;
    printRow({
      task: `CPU of \`${command}\` on ${number(size)} real tills`,
      measured: `${number(cpuSeconds, 2)} s; a bare client ${number(bare.cpuSeconds, 2)} s: ${number(times, 2)} times`,
      target: "at most 3 times; aim 2",
      isMet: times <= 3,
    });
  }
  await environment.sandbox.setConditions({ latencyMs: 150 });
  const large = await enrolledTills(environment, 10_000);
  const printRate = (task, { calls, rate }) =>
    printRow({
      task: `${task} 10,000 real tills at \`--rate 1000\`, 150 ms a call`,
      measured: `${number(calls)} calls at ${number(rate)} a second`,
      target: "950 or more",
      isMet: rate >= 950,
    });
  printRate("apply to", await large.apply("--rate 1000"));
  printRate("drift of", await large.measureWithTraffic("drift --rate 1000", /No drift/));
  await environment.sandbox.setConditions({});
}

/** Every command on 10,000 tills in a 1 GB heap: all alike, and then with thirty overlapping assignments. */
export async function everyCommand(environment) {
  await runEveryCommand(environment, "10,000 real tills", {});
  await runEveryCommand(environment, "the same with 30 assignments", overlappingAssignments(30));
}

export async function runEveryCommand(environment, label, form, size = 10_000) {
  const fleet = await enrolledTills(environment, size, form);
  const [planFile, exportFile] = ["plan", "json"].map((ending) => join(environment.scratch, `${fleet.id}.${ending}`));
  async function run(line, expect, options) {
    const cost = await fleet.measure(`${line} ${UNLIMITED_RATE}`, expect, { heapMegabytes: 1024, ...options });
    const measured = `${describeCost(cost)}; ${number(cost.lines)} lines`;
    printRow({
      task: `${label}: \`${line.replace(`${environment.scratch}/`, "")}\``,
      measured,
      target: "in a 1 GB heap",
      isMet: true,
    });
  }
  function printSize(task, file) {
    const megabytes = statSync(file).size / 1e6;
    printRow({
      task: `${label}: ${task}`,
      measured: `${number(megabytes, 1)} MB`,
      target: "under 50 MB",
      isMet: megabytes < 50,
    });
  }
  for (const format of FORMATS) await run(`plan --format ${format}`, /to update|<\/html>|"warnings"|<\/details>/);
  await run(`plan --out ${planFile}`, /Saved/);
  printSize("the plan file", planFile);
  await run(`apply ${planFile} --format json`, /"status": "done"/);
  await run("drift", /No drift/);
  for (const format of FORMATS) await run(`status --format ${format}`, /unknown|names them all|<\/html>/);
  for (const format of ["text", "json"])
    await run(`explain --format ${format}`, new RegExp(`accounts|${TILL_APP}|from`));
  await run(`history --limit ${size} --format json`, /accountIdentifier/);
  await run(`state export --out ${exportFile}`, /Wrote/);
  printSize("the export", exportFile);
  await run(`state import ${exportFile}`, /Imported/, {
    env: { EMMCTL_DATABASE_URL: await environment.newDatabase() },
  });
  fleet.writeManifest({ firstLane: 2 });
  await run(`plan --out ${planFile}`, /Saved/);
  await run(`apply ${planFile}`, /Applied/);
}

export async function planLength({ newRealFleet }) {
  const fleet = newRealFleet(1000, overlappingAssignments(30));
  const first = await fleet.measure("plan --refresh none", /Plan:/);
  await fleet.apply();
  await fleet.enrollDevices();
  const runs = {
    "the first plan": first,
    "the plan once they have enrolled": await fleet.measure(`plan ${UNLIMITED_RATE}`, /Plan:/),
    explain: await fleet.measure("explain", /1,000 accounts/),
  };
  for (const [task, { lines }] of Object.entries(runs)) {
    printRow({
      task: `30 assignments on 1,000 real tills: ${task}`,
      measured: `${number(lines)} lines`,
      target: "under 2,500",
      isMet: lines < 2500,
    });
  }
}

/** Two fleets of 200 with five overlapping assignments. One has had an edit a day for a week, the other for a year. */
export async function storeAge(environment) {
  const [week, year] = [await editedDaily(environment, 7), await editedDaily(environment, 365)];
  for (const line of [`plan ${UNLIMITED_RATE}`, "plan --refresh none", "status --target till-1"]) {
    const [young, old] = await medians(
      7,
      [week, year].map((fleet) => () => fleet.measure(line, /No changes|Status of/)),
    );
    const [time, memory] = [old.seconds / young.seconds, old.megabytes / young.megabytes];
    printRow({
      task: `\`${line}\` after a year of daily edits, against a week`,
      measured: `${describeCost(old)} against ${describeCost(young)}: ${number(time, 2)} times the time, ${number(memory, 2)} times the memory`,
      target: "at most 1.2 times",
      isMet: time <= 1.2 && memory <= 1.2,
    });
  }
}

/** Each has a database of its own, or the young one would pay for the old one's rows too. */
async function editedDaily(environment, days) {
  const fleet = environment.newRealFleet(200, overlappingAssignments(5, { percent: 50 }));
  fleet.env = { ...fleet.env, EMMCTL_DATABASE_URL: await environment.newDatabase() };
  await fleet.apply();
  await fleet.enrollDevices();
  for (let day = 1; day <= days; day++) {
    fleet.writeManifest({ edition: day });
    const enterprise = openEnterprise(await loadManifest(fleet.file), { env: fleet.env, rate: 1_000_000 });
    const { changes } = await enterprise.apply().finally(enterprise.close);
    if (changes.filter(({ status }) => status === "done").length !== 200) throw new Error(`day ${day} was not applied`);
  }
  return fleet;
}
