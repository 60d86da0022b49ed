import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";
import { type FilterFlags, filterOptions, whereFilterOf } from "../filters.js";

export const command: CommandDefinition<FilterFlags> = {
  argument: "[account]",
  options: filterOptions,
  examples: [
    "explain till-1",
    "explain till-1 --app com.example.pos",
    "explain --app com.example.pos --where region=north",
    "explain --format json",
  ],
  run: explain,
};

async function explain(context: Context, flags: FilterFlags, account: string | undefined): Promise<number> {
  const library = await import("../../src/index.js");
  const { explanationJson } = await import("../../src/report/explanation.js");
  const manifest = await library.loadManifest(context.manifestPath);
  const options = { account, app: flags.app, where: whereFilterOf(flags) };
  if (context.flags.format === "json") {
    await context.write(explanationJson(await library.explain(manifest, options)));
  } else {
    const text = await library.explainAsText(manifest, { ...options, ...context.style });
    // Only its last sentence advises a command.
    const end = text.lastIndexOf("\n\n") + 1;
    await context.print(undefined, text.slice(0, end) + context.advise(text.slice(end)));
  }
  return EXIT.success;
}
