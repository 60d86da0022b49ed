import { jsonPieces } from "../util/json-writer.js";
import { asLine, type Pieces } from "../util/pieces.js";
import { printableLines } from "../util/text.js";

/** JSON leaves some control characters bare; escaping them too changes nothing for a parser. */
export function renderJson(value: unknown): Pieces {
  return asLine(jsonPieces(value, { indent: "  ", escape: printableLines }));
}
