import { Option } from "commander";

import type { PulledRoster } from "../../../src/index.js";
import { aFew, count, digits } from "../../../src/util/text.js";
import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { EXIT } from "../../exit.js";

interface Flags {
  readonly relink?: boolean;
}

export const command: CommandDefinition<Flags> = {
  options: [new Option("--relink", "after a move to a new directory: the same names are the same people")],
  examples: ["roster pull -f fleet/"],
  run: pull,
};

async function pull(context: Context, { relink }: Flags): Promise<number> {
  const { pullRosters } = await import("../../../src/index.js");
  const rosters = await pullRosters(context.manifestPath, { ...context.openOptions, ...context.runOptions, relink });
  await context.say({ rosters }, rosters.map((roster) => describeRoster(roster, { relink })).join("\n"));
  for (const { file, warnings } of rosters) {
    for (const { message } of warnings) context.note(`Warning: ${file}: ${message}`);
  }
  return EXIT.success;
}

function describeRoster(roster: PulledRoster, { relink }: Flags): string {
  const { file, people, isChanged, added, removed, renamed, reused, relinked, leftOut, variables } = roster;
  const lines = [`${file}: ${count(people, "person", "people")}, ${isChanged ? "written" : "unchanged"}.`];
  const namesByLabel = {
    added,
    removed,
    renamed: renamed.map(({ from, to }) => `${from} -> ${to}`),
    relinked,
    "with a login that someone else had; check these rows": reused,
  };
  const ofVariables = variables.flatMap(({ name, changed, emptied }) => [
    [`with a new ${name}`, changed] as const,
    [`with no ${name} any more`, emptied] as const,
  ]);
  const reasons = [...new Set(leftOut.map(({ reason }) => reason))].sort();
  const ofLeftOut = reasons.map(
    (reason) =>
      [`left out (${reason})`, leftOut.filter((each) => each.reason === reason).map(({ name }) => name)] as const,
  );
  for (const [label, names] of [...Object.entries(namesByLabel), ...ofLeftOut, ...ofVariables]) {
    if (names.length > 0) lines.push(`  ${digits(names.length)} ${label}: ${aFew(names, 5)}`);
  }
  if (!relink && reused.length > 1 && reused.length === people) {
    lines.push("  Everyone has a new id. If the directory has moved, restore the file, and pull with --relink.");
  }
  return lines.join("\n");
}
