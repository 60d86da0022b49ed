import { once } from "node:events";
import { Writable } from "node:stream";
import { interrupted } from "../src/util/errors.js";
import { gathered, type Pieces } from "../src/util/pieces.js";
import { piecesWithoutRunnerCommands } from "../src/util/runner.js";
import type { Output } from "./io.js";

/** Waits for a slow reader between pieces. Otherwise they would all queue in memory, and the write would fail. */
export async function writePieces(output: Output, pieces: Pieces, interruption: AbortSignal): Promise<void> {
  // What an interrupted run has to say is still written whole.
  const signal = interruption.aborted ? undefined : interruption;
  for (const piece of piecesWithoutRunnerCommands(gathered(pieces))) {
    if (output instanceof Writable && !output.writable) return;
    output.write(piece);
    if (!(output instanceof Writable && output.writableNeedDrain)) continue;
    try {
      await once(output, "drain", { signal });
    } catch {
      if (signal?.aborted) throw interrupted();
      // emmctl.ts deals with an output that has failed or closed.
      return;
    }
  }
}
