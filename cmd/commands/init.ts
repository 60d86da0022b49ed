import { initManifest } from "../../src/index.js";
import type { Context } from "../context.js";

export async function init(context: Context, flags: { enterprise: string }, folder = "."): Promise<number> {
  const file = initManifest(folder, flags.enterprise);
  context.say(
    { file },
    `Wrote ${file}. Edit it, and try it out:\n  emmctl plan --sandbox${folder === "." ? "" : ` -f ${folder}`}`,
  );
  return 0;
}
