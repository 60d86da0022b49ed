import { once } from "node:events";
import { Writable } from "node:stream";
import { interrupted } from "../src/util/errors.js";
import type { Io } from "./io.js";

/** Waits for a slow reader between pieces. Otherwise they would all queue in memory, and the write would fail. */
export async function writePieces({ stdout, signal }: Io, pieces: Iterable<string>): Promise<void> {
  for (const piece of pieces) {
    stdout.write(piece);
    if (!(stdout instanceof Writable && stdout.writableNeedDrain)) continue;
    try {
      await once(stdout, "drain", { signal });
    } catch {
      if (signal.aborted) throw interrupted();
      // emmctl.ts deals with an output that has failed or closed.
      return;
    }
  }
}
