import * as ArrayFormatter from "@effect/schema/ArrayFormatter";
import * as S from "@effect/schema/Schema";
import { isRecord } from "./collections.js";
import { EmmctlError } from "./errors.js";
import { readPieces } from "./files.js";
import { type ItemReader, parseInPieces } from "./json-reader.js";

export interface FileKind {
  /** The value of the file's `kind` key. */
  readonly kind: string;
  /** The latest. Every earlier one can be read too. */
  readonly format: number;
  readonly noun: string;
  readonly remedy: string;
}

export function damaged(path: string, { noun, remedy }: FileKind, fault: string): EmmctlError {
  return new EmmctlError("damaged-file", `${path} is not a usable ${noun}: ${fault}. ${remedy}`);
}

/** Reads one of our own JSON files, as far as its kind and format. */
export function readJsonFile(path: string, kind: FileKind, readItem: ItemReader): Record<string, unknown> {
  const data = parseInPieces(readPieces(path), readItem);
  if (!isRecord(data)) throw damaged(path, kind, "it is not JSON, or it is cut short");
  if (data.kind !== kind.kind) throw damaged(path, kind, "it is some other kind of JSON");
  const { format } = data;
  if (typeof format === "number" && Number.isInteger(format) && format >= 1 && format <= kind.format) return data;
  throw new EmmctlError("damaged-file", `${path} is in a format that this emmctl does not know. Upgrade emmctl.`);
}

/** On failure, `refuse` is told where. The library's own message would quote the data. */
export function decodeOr<Value, Encoded>(
  schema: S.Schema<Value, Encoded>,
  data: unknown,
  refuse: (where: string) => never,
): Value {
  const result = S.decodeUnknownEither(schema)(data, { propertyOrder: "original" });
  if (result._tag === "Right") return result.right;
  return refuse(ArrayFormatter.formatErrorSync(result.left)[0]?.path.map(String).join(".") || "its top");
}
