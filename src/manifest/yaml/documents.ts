import { isScalar } from "yaml";
import { isRecord } from "../../util/collections.js";
import { nearest } from "../../util/suggest.js";
import { normalName } from "../../util/text.js";
import type { ManifestDocument } from "../definition.js";
import { FOREIGN, type InputFile, IS_READ } from "../foreign-files.js";
import { LIMITS, TOO_MANY_ACCOUNTS } from "../limits.js";
import type { Position, Problems } from "../problems.js";
import { readText } from "../read-text.js";
import { SourceFile } from "../source-file.js";
import { YamlData } from "./data.js";
import { describeSyntaxError } from "./hints.js";
import { ACCOUNTS_PER_PIECE, parseDocuments, YamlSyntaxError } from "./long-map.js";
import { checkDocument, manifestShape } from "./schema-check.js";

export interface Documents {
  readonly documents: readonly ManifestDocument[];
  /** Top-level keys and product sets that were typed, even wrongly, so that none is also reported as missing. */
  readonly typedKeys: ReadonlySet<string>;
  readonly typedProductSets: ReadonlySet<string>;
  /** False when a file could not be parsed, so that anything may be missing. */
  readonly isComplete: boolean;
  /** The top of the file that has the enterprise, where a mistake of the whole manifest is reported. */
  readonly start: Position;
}

export function readDocuments(
  files: readonly InputFile[],
  problems: Problems,
  accountsPerPiece = ACCOUNTS_PER_PIECE,
): Documents {
  const documents: ManifestDocument[] = [];
  const typedKeys = new Set<string>();
  const typedProductSets = new Set<string>();
  const sources = files.map((file) => open(file, problems));
  let isComplete = true;
  let accounts = 0;
  let main: SourceFile | undefined;

  const accept = (data: Record<string, unknown>): void => {
    for (const [typed, value] of Object.entries(data)) {
      // A misspelt key counts for the one that was meant.
      const key = nearest(typed, manifestShape().keys) ?? typed;
      typedKeys.add(key);
      if (key === "productSets") for (const name of keysOf(value)) typedProductSets.add(normalName(name));
    }
    if (data.enterprise !== undefined) main ??= problems.keyAt(data, "enterprise").source;
    accounts += keysOf(data.accounts).length;
    if (accounts > LIMITS.accounts) problems.stop(problems.keyAt(data, "accounts"), TOO_MANY_ACCOUNTS);
    documents.push(checkDocument(data, problems));
  };
  for (const source of sources) {
    const found = documents.length;
    const isParsed = readFile(source, problems, accountsPerPiece, accept);
    if (isParsed && documents.length === found) {
      problems.error({ source, offset: 0 }, "the file is empty. Restore it, or delete it if that is meant");
    }
    isComplete &&= isParsed && documents.length > found;
  }
  const start = { source: main ?? sources[0] ?? new SourceFile("", ""), offset: 0 };
  return { documents, typedKeys, typedProductSets, isComplete, start };
}

function open(file: InputFile, problems: Problems): SourceFile {
  const source = readText(file.path, { secret: file.isForeign });
  problems.willRead(file);
  if (file.isForeign)
    problems.warn(
      { source, offset: 0, quotesNothing: true },
      `this file is reached by a link, and ${FOREIGN}. ${IS_READ}`,
    );
  return source;
}

function keysOf(value: unknown): string[] {
  return isRecord(value) ? Object.keys(value) : [];
}

/** Hands each document's data to `accept`. False if the file could not be read to its end. */
function readFile(
  source: SourceFile,
  problems: Problems,
  accountsPerPiece: number,
  accept: (data: Record<string, unknown>) => void,
): boolean {
  const reader = new YamlData(source, problems);
  let takeBack = problems.checkpoint();
  try {
    for (const top of parseDocuments(source, problems, accountsPerPiece)) {
      if (top === null || (isScalar(top) && top.source === "")) continue;
      const data = reader.readDocument(top, manifestShape());
      if (!isRecord(data)) {
        problems.error({ source, offset: top.range[0] }, "a manifest is a map, with keys such as accounts");
        return false;
      }
      accept(data);
      takeBack = problems.checkpoint();
    }
    return true;
  } catch (error) {
    if (!(error instanceof YamlSyntaxError)) throw error;
    // A document that does not parse gets that one error, however much of it had been read.
    takeBack();
    problems.error({ source, offset: error.found.pos[0] }, describeSyntaxError(error.found, source));
    return false;
  }
}
