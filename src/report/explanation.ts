import type { Explanation } from "../model/explanation.js";
import { printable } from "../util/text.js";
import { renderJson } from "./json.js";

const PIECE_LENGTH = 1 << 20;

/** Several accounts get one line each, and come in pieces: a large fleet's JSON is longer than a string can be. */
export function* explanationJson({ accounts, ...head }: Explanation): Generator<string> {
  if (accounts.length <= 1) {
    yield renderJson({ ...head, accounts });
    return;
  }
  let piece = `${printable(JSON.stringify(head)).slice(0, -1)},"accounts":[`;
  let separator = "\n";
  for (const account of accounts) {
    piece += separator + printable(JSON.stringify(account));
    separator = ",\n";
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = "";
  }
  yield `${piece}\n]}\n`;
}
