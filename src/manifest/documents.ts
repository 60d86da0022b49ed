import { isScalar, type YAMLError } from "yaml";
import { isRecord } from "../model/collections.js";
import { codeOf } from "../model/errors.js";
import { digits } from "../model/text.js";
import type { ManifestDocument } from "./definition.js";
import { LIMITS } from "./limits.js";
import type { Position, Problems } from "./problems.js";
import { readText } from "./read-text.js";
import { checkDocument, manifestShape } from "./schema-check.js";
import { SourceFile } from "./source-file.js";
import { YamlData } from "./yaml-data.js";
import { parseSlices } from "./yaml-slices.js";

export interface Documents {
  readonly documents: readonly ManifestDocument[];
  /** Top-level keys and product sets that were typed, valid or not, so that none is also reported as missing. */
  readonly typedKeys: ReadonlySet<string>;
  readonly typedProductSets: ReadonlySet<string>;
  /** False when a file could not be parsed, so that anything may be missing. */
  readonly isComplete: boolean;
  readonly start: Position;
}

export function tooManyAccounts(): string {
  return `more than the limit of ${digits(LIMITS.accounts)} accounts. Split them between enterprises`;
}

export function readDocuments(files: readonly string[], problems: Problems): Documents {
  const documents: ManifestDocument[] = [];
  const typedKeys = new Set<string>();
  const typedProductSets = new Set<string>();
  const sources = files.map((file) => readText(file));
  let isComplete = true;
  let accounts = 0;

  for (const source of sources) {
    const found = documents.length;
    const isParsed = readFile(source, problems, (data) => {
      for (const key of Object.keys(data)) typedKeys.add(key);
      for (const name of keysOf(data.productSets)) typedProductSets.add(name.normalize("NFC"));
      accounts += keysOf(data.accounts).length;
      if (accounts > LIMITS.accounts) problems.stop(problems.keyAt(data, "accounts"), tooManyAccounts());
      documents.push(checkDocument(data, problems));
    });
    if (isParsed && documents.length === found) {
      problems.error({ source, offset: 0 }, "the file is empty. Restore it, or delete it if that is meant");
    }
    isComplete &&= isParsed && documents.length > found;
  }
  const start = { source: sources[0] ?? new SourceFile("", ""), offset: 0 };
  return { documents, typedKeys, typedProductSets, isComplete, start };
}

function keysOf(value: unknown): string[] {
  return isRecord(value) ? Object.keys(value) : [];
}

function readFile(source: SourceFile, problems: Problems, accept: (data: Record<string, unknown>) => void): boolean {
  const reader = new YamlData(source, problems);
  for (const { contents, errors, endsDocument } of parseSlices(source, problems)) {
    // What follows a syntax error is mostly its echo.
    if (errors[0]) {
      problems.error({ source, offset: errors[0].pos[0] }, describeSyntaxError(errors[0]));
      return false;
    }
    if (contents !== null && !(isScalar(contents) && contents.source === "")) {
      const data = reader.read(contents, manifestShape());
      if (!isRecord(data)) {
        problems.error({ source, offset: contents.range[0] }, "a manifest is a map, with keys such as accounts");
        return false;
      }
      accept(data);
    }
    if (endsDocument) reader.endDocument();
  }
  return true;
}

function describeSyntaxError(error: YAMLError): string {
  const advice = codeOf(error) === "TAB_AS_INDENT" ? "Indent with spaces" : "Check the indentation and the quotes here";
  return `this is not valid YAML: ${error.message.replace(/\.$/, "")}. ${advice}`;
}
