import { Option } from "commander";
import type { PruneResult } from "../../../src/index.js";
import { count } from "../../../src/util/text.js";
import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { toSeconds } from "../../duration.js";
import { EXIT } from "../../exit.js";
import { autoApproveOption } from "../../flags.js";

interface Flags {
  readonly olderThan: number;
  readonly autoApprove?: boolean;
}

export const command: CommandDefinition<Flags> = {
  options: [
    new Option("--older-than <length>", "the age of the history to delete, such as 400d")
      .argParser(toSeconds)
      .makeOptionMandatory(),
    autoApproveOption,
  ],
  examples: ["state prune --older-than 400d"],
  run: prune,
};

async function prune(context: Context, { olderThan, autoApprove }: Flags): Promise<number> {
  const confirm = (intended: PruneResult): Promise<boolean> => {
    context.note(`This deletes ${describe(intended)}, for good. \`state export\` would keep a copy.`);
    return context.ask("Delete it?");
  };
  const enterprise = await context.open();
  const result = await enterprise.pruneState({
    ...context.runOptions,
    olderThanSeconds: olderThan,
    confirm: autoApprove ? undefined : confirm,
  });
  const isNothing = result.changes + result.runs === 0;
  await context.say(
    result,
    isNothing ? `There is no history from before ${timeOf(result)}.` : `Deleted ${describe(result)}.`,
  );
  return EXIT.success;
}

function describe(result: PruneResult): string {
  return `the history of ${count(result.changes, "change")} and ${count(result.runs, "run")} from before ${timeOf(result)}`;
}

function timeOf({ before }: PruneResult): string {
  return before.replace(/\.\d+/, "");
}
