import { Option } from "commander";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";
import { type FilterFlags, filterOptions, whereFilterOf } from "../filters.js";
import { type HtmlFlags, htmlOption, targetOption } from "../flags.js";

interface Flags extends FilterFlags, HtmlFlags {
  readonly target?: string[];
  readonly reveal?: boolean;
}

export const command: CommandDefinition<Flags> = {
  options: [
    ...filterOptions,
    targetOption,
    new Option("--reveal", "also show the data that apps send with a state"),
    htmlOption,
  ],
  examples: ["status -f fleet/", "status --app com.example.pos --where region=north"],
  run: status,
};

async function status(context: Context, flags: Flags): Promise<number> {
  const { renderStatusInPieces } = await import("../../src/index.js");
  const { app, target: targets, reveal } = flags;
  const enterprise = await context.openOrLastApplied();
  const result = await enterprise.status({ ...context.runOptions, app, where: whereFilterOf(flags), targets, reveal });
  await context.write(renderStatusInPieces(result, context.renderOptions));
  context.saveHtml(flags, (options) => renderStatusInPieces(result, options));
  return result.counts.failing > 0 ? EXIT.changes : EXIT.success;
}
