import { Option } from "commander";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT, usageError } from "../exit.js";
import { wholeNumber } from "../flags.js";

interface Flags {
  readonly limit?: number;
  readonly runs?: boolean;
}

export const command: CommandDefinition<Flags> = {
  argument: "[account]",
  options: [
    new Option(
      "--limit <n>",
      "the most entries to show, newest first (default: 100, or all of one account's)",
    ).argParser(wholeNumber),
    new Option("--runs", "one line a run, in place of one entry a change"),
  ],
  examples: ["history ana", "history --runs"],
  run: history,
};

async function history(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  if (flags.runs && account !== undefined)
    throw usageError("--runs lists the runs of all accounts. Leave out the name.");
  const { renderHistory, renderRuns } = await import("../../src/report/history.js");
  const defaultLimit = account === undefined ? undefined : Number.MAX_SAFE_INTEGER;
  const enterprise = await context.openOrLastApplied();
  if (flags.runs) {
    const runs = await enterprise.runs({ limit: flags.limit });
    await context.print({ runs }, () => [renderRuns(runs)]);
    return EXIT.success;
  }
  const entries = await enterprise.history({ account, limit: flags.limit ?? defaultLimit });
  await context.print({ history: entries }, () => renderHistory(entries, context.style));
  return EXIT.success;
}
