import { existsSync } from "node:fs";
import { writeWhole } from "../../src/util/files.js";
import { count } from "../../src/util/text.js";
import { type Context, usageError } from "../context.js";

interface Flags {
  readonly userId?: string;
  readonly from?: string;
  readonly encoding?: string;
  readonly out?: string;
  readonly reveal?: boolean;
}

export async function importAccounts(context: Context, flags: Flags, name: string | undefined): Promise<number> {
  const { userId, out } = flags;
  const single = name !== undefined && userId !== undefined ? [{ name, userId }] : undefined;
  const from = flags.from ?? single;
  if (!from || (flags.from !== undefined && (name ?? userId) !== undefined)) {
    throw usageError("Give either an account's name with --user-id ID, or --from FILE.");
  }
  if (out !== undefined && existsSync(out)) throw usageError(`${out} exists. Give --out a new file's name.`);

  const result = await (await context.open()).importAccounts({ ...context.runOptions, ...flags, from });
  if (out !== undefined) writeWhole(out, result.yaml);
  if (out === undefined || context.flags.format === "json") context.print(result, result.yaml);
  context.note(
    `Imported ${count(result.accounts.length, "account")}. Make ${out ?? "this YAML"} part of the manifest, and apply it.`,
  );
  if (result.variables.length > 0) {
    context.note(
      `First set these to the values that the devices have, which --reveal shows:\n  ${result.variables.join("\n  ")}`,
    );
  }
  return 0;
}
