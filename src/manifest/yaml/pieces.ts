// A syntax tree takes a hundred times the room of its text, so a large file's must never exist whole. The text is cut
// inside each long `accounts:` map, and each *piece* is parsed as ordinary YAML, with `accounts:` put above it again.

import type { YAMLError, YAMLMap } from "yaml";
import { Composer, type CST, type Document, isMap, isScalar, isSeq, Lexer, type ParsedNode, Parser } from "yaml";
import { LIMITS, TOO_DEEP, TOO_MANY_TOKENS } from "../limits.js";
import type { Problems } from "../problems.js";
import type { SourceFile } from "../source-file.js";
import { type Cut, findCuts } from "./cuts.js";

/** A document, or as much of one as a piece holds. Its offsets are those of the file. */
export interface DocumentPart {
  readonly contents: ParsedNode | null;
  /** Only the first, since it causes most of those that follow. */
  readonly error?: YAMLError;
  /** The next part goes on with this document's `accounts:`. */
  readonly isCut: boolean;
}

// Every scalar stays text until the schema says what is expected. The library's duplicate-key check is quadratic.
const OPTIONS = { schema: "failsafe", uniqueKeys: false } as const;

/** Far past the limit on nesting, so that brackets which were never closed are still reported as that. */
const MOST_OPEN_BRACKETS = 100_000;

export function* parseParts(source: SourceFile, problems: Problems, accountsPerPiece: number): Generator<DocumentPart> {
  const cuts = [{ offset: 0, heading: "" }, ...findCuts(source.text, accountsPerPiece)];
  let start = 0;
  while (start < cuts.length) {
    const { documents, end } = parseUpToSoundCut(cuts, start, { source, problems });
    for (const document of documents) {
      const isCut = end < cuts.length && document === documents.at(-1);
      yield { contents: document.contents, error: document.errors[0], isCut };
    }
    start = end;
  }
}

interface Reading {
  readonly source: SourceFile;
  readonly problems: Problems;
}

/**
 * A cut inside quotes or brackets makes an error of its own, which moves or goes when the piece is made longer.
 * An error that stays in its place is really in the file.
 */
function parseUpToSoundCut(
  cuts: readonly Cut[],
  start: number,
  reading: Reading,
): { documents: Document.Parsed[]; end: number } {
  let earlierErrorAt: number | undefined;
  for (let length = 1; ; length *= 2) {
    const end = start + length;
    const documents = parsePiece(cuts[start], cuts[end], reading);
    const errorAt = documents.flatMap((document) => document.errors)[0]?.pos[0];
    const isSound = errorAt === undefined ? endsInAccounts(documents.at(-1)) : errorAt === earlierErrorAt;
    if (isSound || end >= cuts.length) return { documents, end };
    earlierErrorAt = errorAt;
  }
}

function endsInAccounts(document: Document.Parsed | undefined): boolean {
  const last = isBlockMap(document?.contents) ? document.contents.items.at(-1) : undefined;
  return isScalar(last?.key) && last.key.source === "accounts" && isBlockMap(last.value) && !last.value.anchor;
}

export function isBlockMap(node: ParsedNode | null | undefined): node is YAMLMap.Parsed {
  return isMap(node) && !node.flow;
}

/** Refuses the file, at an offset in the piece. */
type Stop = (offset: number, message: string) => never;

function parsePiece(from: Cut | undefined, to: Cut | undefined, { source, problems }: Reading): Document.Parsed[] {
  const { offset = 0, heading = "" } = from ?? {};
  const text = heading + source.text.slice(offset, to?.offset);
  const distance = offset - heading.length;
  const stop: Stop = (at, message) => problems.stop({ source, offset: at + distance }, message);
  let documents: Document.Parsed[];
  try {
    documents = [...new Composer(OPTIONS).compose(tokensOf(text, stop), true, text.length)];
  } catch (error) {
    // The parser calls itself for each level, and so runs out of stack on thousands of them.
    if (error instanceof RangeError) stop(heading.length, TOO_DEEP);
    throw error;
  }
  for (const { contents, errors } of documents) {
    const [error] = errors;
    if (error) error.pos = [error.pos[0] + distance, error.pos[1] + distance];
    else if (distance !== 0) move(contents, distance);
  }
  return documents;
}

function* tokensOf(text: string, stop: Stop): Generator<CST.Token> {
  const parser = new Parser();
  let lexemes = 0;
  let openBrackets = 0;
  for (const lexeme of new Lexer().lex(text)) {
    lexemes += 1;
    if (lexeme === "[" || lexeme === "{") openBrackets += 1;
    if (lexeme === "]" || lexeme === "}") openBrackets -= 1;
    if (lexemes > LIMITS.tokens) stop(parser.offset, TOO_MANY_TOKENS);
    if (openBrackets > MOST_OPEN_BRACKETS) stop(parser.offset, TOO_DEEP);
    yield* parser.next(lexeme);
  }
  yield* parser.end();
}

/** Turns offsets in a piece into offsets in the file. */
function move(node: ParsedNode | null, distance: number): void {
  if (node === null) return;
  node.range[0] += distance;
  node.range[1] += distance;
  node.range[2] += distance;
  if (isSeq(node)) {
    for (const item of node.items) move(item, distance);
  } else if (isMap(node)) {
    for (const { key, value } of node.items) {
      move(key, distance);
      move(value, distance);
    }
  }
}
