import { Composer, type CST, Lexer, type ParsedNode, Parser, type YAMLError } from "yaml";
import { digits } from "../model/text.js";
import { LIMITS } from "./limits.js";
import type { Problems } from "./problems.js";
import type { SourceFile } from "./source-file.js";

interface Slice {
  readonly contents: ParsedNode | null;
  readonly errors: readonly YAMLError[];
  /** False when the next slice goes on with the same YAML document. */
  readonly endsDocument: boolean;
}

const ACCOUNTS_PER_SLICE = 100;

// Every scalar stays text until the schema says what is expected. The library's duplicate-key check is quadratic.
const OPTIONS = { schema: "failsafe", uniqueKeys: false } as const;

/**
 * Parses a file into documents, and cuts a long `accounts:` map into further ones as the parser goes.
 * A syntax tree takes a hundred times the room of its text, so a large file's must never exist whole.
 */
export function* parseSlices(source: SourceFile, problems: Problems): Generator<Slice> {
  const parser = new Parser();
  const composer = new Composer(OPTIONS);
  let tokensHeld = 0;
  const stop = (message: string): never => problems.stop({ source, offset: parser.offset }, message);

  for (const lexeme of new Lexer().lex(source.text)) {
    for (const token of parser.next(lexeme)) {
      for (const document of composer.next(token)) yield sliceOf(document, true);
    }
    if (parser.stack.length > LIMITS.nesting + 2) stop(`nested deeper than the limit of ${LIMITS.nesting} levels`);
    if (++tokensHeld > LIMITS.tokens) {
      stop(
        `over the limit of ${digits(LIMITS.tokens)} YAML tokens in one piece. Write "accounts:" in block style, ` +
          "which has no such limit, or split the file",
      );
    }
    const cut = lexeme === "\n" ? cutFinishedAccounts(parser.stack) : undefined;
    if (cut) {
      tokensHeld = 0;
      // The composer holds a finished document back until the next one comes.
      for (const document of composer.end()) yield sliceOf(document, true);
      for (const document of new Composer(OPTIONS).compose([cut])) yield sliceOf(document, false);
    }
  }
  for (const token of parser.end()) {
    for (const document of composer.next(token)) yield sliceOf(document, true);
  }
  for (const document of composer.end(true, source.text.length)) yield sliceOf(document, true);
}

function sliceOf(document: Pick<Slice, "contents" | "errors">, endsDocument: boolean): Slice {
  return { contents: document.contents, errors: document.errors, endsDocument };
}

/** Takes all that the parser has finished with off its stack, as a document of its own. */
function cutFinishedAccounts(stack: readonly CST.Token[]): CST.Document | undefined {
  const [document, top, accounts] = stack;
  if (accounts?.type !== "block-map" || accounts.items.length < ACCOUNTS_PER_SLICE) return undefined;
  if (document?.type !== "document" || top?.type !== "block-map") return undefined;
  const entry = top.items.at(-1);
  if (entry?.key?.type !== "scalar" || entry.key.source !== "accounts" || entry.value) return undefined;
  const { start, key, sep = [] } = entry;
  if (sep.some((token) => token.type === "anchor")) return undefined;

  // The parser still looks back at the last items, to place comments.
  const value = { ...accounts, items: accounts.items.splice(0, accounts.items.length - 3) };
  const items = [...top.items.splice(0, top.items.length - 1), { start, key, sep, value }];
  return { type: "document", offset: document.offset, start: [], value: { ...top, items } };
}
