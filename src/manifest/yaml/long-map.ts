// Joins the parts of a document again, so that its reader sees what one plain parse would give. A map that spans
// pieces is a `LongMap`, whose entries are parsed as they are asked for, and can be gone through only once.
import type { ParsedNode, YAMLError } from "yaml";
import { LIMITS, TOO_MANY_ACCOUNTS } from "../limits.js";
import type { Problems } from "../problems.js";
import type { SourceFile } from "../source-file.js";
import { type DocumentPart, isBlockMap, parseParts } from "./pieces.js";

/** Few, so that a piece's syntax tree is seldom still in use when the garbage collector runs. */
export const ACCOUNTS_PER_PIECE = 25;

export type YamlNode = ParsedNode | LongMap;

export interface Entry {
  readonly key: ParsedNode | null;
  readonly value: YamlNode | null;
}

export class LongMap {
  readonly range: ParsedNode["range"];
  readonly tag?: string;

  constructor(
    start: ParsedNode,
    readonly items: Iterable<Entry>,
  ) {
    this.range = start.range;
    this.tag = start.tag;
  }
}

export class YamlSyntaxError extends Error {
  constructor(readonly found: YAMLError) {
    super(found.message);
  }
}

/** Each document's top node. A `YamlSyntaxError` may come from here, or from the entries of a `LongMap`. */
export function* parseDocuments(
  source: SourceFile,
  problems: Problems,
  accountsPerPiece: number,
): Generator<YamlNode | null> {
  const parts = new Parts(parseParts(source, problems, accountsPerPiece));
  const stop = (key: ParsedNode): never => problems.stop({ source, offset: key.range[0] }, TOO_MANY_ACCOUNTS);
  for (parts.advance(); parts.current; parts.advance()) {
    const { contents, isCut } = parts.current;
    yield isCut && contents ? new LongMap(contents, topEntries(parts, stop)) : contents;
  }
}

class Parts {
  current?: DocumentPart;

  constructor(private readonly rest: Iterator<DocumentPart>) {}

  advance(): void {
    this.current = this.rest.next().value;
    if (this.current?.error) throw new YamlSyntaxError(this.current.error);
  }

  /** The current part's top-level entries. After a cut, the first is the `accounts:` that was put above it. */
  get entries(): ParsedEntry[] {
    return entriesOf(this.current?.contents);
  }
}

interface ParsedEntry {
  readonly key: ParsedNode;
  readonly value: ParsedNode | null;
}

function entriesOf(node: ParsedNode | null | undefined): ParsedEntry[] {
  return isBlockMap(node) ? node.items : [];
}

function* topEntries(parts: Parts, stop: (key: ParsedNode) => never): Generator<Entry> {
  let entries = parts.entries;
  while (parts.current?.isCut) {
    yield* entries.slice(0, -1);
    const { key, value } = entries.at(-1) ?? {};
    if (!key || !value) throw new Error("a piece was cut outside accounts");
    const accounts = accountEntries(parts, value, () => stop(key));
    yield { key, value: new LongMap(value, accounts) };
    // The reader leaves the value of a duplicate key unread, but its pieces must still be got past.
    skipRest(accounts);
    entries = parts.entries.slice(1);
  }
  yield* entries;
}

function skipRest(entries: Iterator<Entry>): void {
  let step = entries.next();
  while (!step.done) step = entries.next();
}

function* accountEntries(parts: Parts, first: ParsedNode, stop: () => never): Generator<Entry> {
  let amount = entriesOf(first).length;
  yield* entriesOf(first);
  do {
    parts.advance();
    // The first is the dummy of the piece's heading.
    const more = entriesOf(parts.entries[0]?.value).slice(1);
    amount += more.length;
    if (amount > LIMITS.accounts) stop();
    yield* more;
  } while (parts.current?.isCut && parts.entries.length === 1);
}
