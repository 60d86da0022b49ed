import { type PulledRoster, pullRosters } from "../../src/index.js";
import { aFew, count, digits } from "../../src/util/text.js";
import type { Context } from "../context.js";

export async function pull(context: Context): Promise<number> {
  const rosters = await pullRosters(context.manifestPath, { ...context.openOptions, ...context.runOptions });
  context.say({ rosters }, rosters.map(describe).join("\n"));
  return 0;
}

function describe({ file, people, isChanged, added, removed, renamed, reused }: PulledRoster): string {
  const lists = {
    added,
    removed,
    renamed: renamed.map(({ from, to }) => `${from} -> ${to}`),
    "with a login that someone else had; check these rows": reused,
  };
  const details = Object.entries(lists).flatMap(([label, names]) =>
    names.length > 0 ? `  ${digits(names.length)} ${label}: ${aFew(names, 5)}` : [],
  );
  return [`${file}: ${count(people, "person", "people")}, ${isChanged ? "written" : "unchanged"}.`, ...details].join(
    "\n",
  );
}
