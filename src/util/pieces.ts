// A result may be longer than a string can be, and than memory has room for. So it is made and written in *pieces*.

import { constants } from "node:buffer";
import { EmmctlError } from "./errors.js";

/** Not a string, which could be iterated too, but by its characters. */
export type Pieces = Iterable<string> & object;

/** Long enough that writing one costs far more than asking for it. */
const PIECE_LENGTH = 2 ** 16;

/** The same text in fewer pieces. */
export function* gathered(pieces: Pieces): Generator<string> {
  let text = "";
  for (const piece of pieces) {
    text += piece;
    if (text.length < PIECE_LENGTH) continue;
    yield text;
    text = "";
  }
  if (text !== "") yield text;
}

export function* asLine(pieces: Pieces): Generator<string> {
  yield* pieces;
  yield "\n";
}

/** For the library's functions that return one text. `instead` says what to use for a longer one. */
export class WholeText {
  text = "";

  constructor(private readonly instead: string) {}

  add(piece: string): void {
    if (this.text.length + piece.length > constants.MAX_STRING_LENGTH) {
      throw new EmmctlError("too-large", `The result is longer than a string can be. Use ${this.instead}.`);
    }
    this.text += piece;
  }
}

export function joined(pieces: Pieces, instead: string): string {
  const whole = new WholeText(instead);
  for (const piece of gathered(pieces)) whole.add(piece);
  return whole.text;
}
