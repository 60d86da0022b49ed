import type { PulledRoster } from "../../../src/index.js";
import { aFew, count, digits } from "../../../src/util/text.js";
import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { EXIT } from "../../exit.js";

export const command: CommandDefinition = {
  examples: ["roster pull -f fleet/"],
  run: pull,
};

async function pull(context: Context): Promise<number> {
  const { pullRosters } = await import("../../../src/index.js");
  const rosters = await pullRosters(context.manifestPath, { ...context.openOptions, ...context.runOptions });
  context.say({ rosters }, rosters.map(describeRoster).join("\n"));
  return EXIT.success;
}

function describeRoster({ file, people, isChanged, added, removed, renamed, reused }: PulledRoster): string {
  const lines = [`${file}: ${count(people, "person", "people")}, ${isChanged ? "written" : "unchanged"}.`];
  const namesByLabel = {
    added,
    removed,
    renamed: renamed.map(({ from, to }) => `${from} -> ${to}`),
    "with a login that someone else had; check these rows": reused,
  };
  for (const [label, names] of Object.entries(namesByLabel)) {
    if (names.length > 0) lines.push(`  ${digits(names.length)} ${label}: ${aFew(names, 5)}`);
  }
  return lines.join("\n");
}
