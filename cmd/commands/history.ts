import { Option } from "commander";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";
import { wholeNumber } from "../flags.js";

interface Flags {
  readonly limit?: number;
}

export const command: CommandDefinition<Flags> = {
  argument: "[account]",
  options: [
    new Option(
      "--limit <n>",
      "the most entries to show, newest first (default: 100, or all of one account's)",
    ).argParser(wholeNumber),
  ],
  examples: ["history ana"],
  run: history,
};

async function history(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const { renderHistory } = await import("../../src/report/history.js");
  const defaultLimit = account === undefined ? undefined : Number.MAX_SAFE_INTEGER;
  const enterprise = await context.open();
  const entries = await enterprise.history({ account, limit: flags.limit ?? defaultLimit });
  context.print({ history: entries }, () => renderHistory(entries, context.style));
  return EXIT.success;
}
