import { writeWhole } from "../../src/util/files.js";
import { count } from "../../src/util/text.js";
import type { Context } from "../context.js";

export async function exportState(context: Context, { out }: { out?: string }): Promise<number> {
  const text = await (await context.open()).exportState();
  if (out === undefined) {
    context.write(text);
  } else {
    writeWhole(out, text, 0o600);
    context.note(`Wrote ${out}. It holds the store's key for digests, so keep it as private as the store.`);
  }
  return 0;
}

export async function importState(context: Context, _flags: object, path = ""): Promise<number> {
  const result = await (await context.open()).importState(path);
  context.say(result, `Imported ${count(result.accounts, "account")}. From now on, use only this store.`);
  return 0;
}

export async function migrate(context: Context): Promise<number> {
  const { from, to } = await (await context.open()).migrate();
  context.say(
    { from, to },
    from === to
      ? `The store's schema is up to date (version ${to}).`
      : `The store's schema went from version ${from} to ${to}.`,
  );
  return 0;
}
