import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { EmmctlError, fileError } from "../util/errors.js";
import { quote } from "../util/text.js";
import { LIMITS } from "./limits.js";
import { InvalidFileError } from "./problem.js";
import { SourceFile } from "./source-file.js";

export function sizeOf(path: string): number {
  try {
    const stats = statSync(path);
    // A device or a pipe has no size to judge, and may never end.
    if (!stats.isFile()) throw new Error("it is not a regular file");
    return stats.size;
  } catch (error) {
    throw fileError("read", path, error);
  }
}

export function refuseOversize(what: string, bytes: number): void {
  if (bytes <= LIMITS.bytes) return;
  throw new EmmctlError(
    "too-large",
    `${what} is over the limit of ${LIMITS.bytes / 2 ** 20} MiB. Check that it is what you meant; ` +
      "a roster holds accounts in less room than YAML does.",
  );
}

export interface TextOptions {
  /** Its lines are never quoted. */
  readonly secret?: boolean;
  readonly encoding?: string;
  /** How to name a legacy code page for this kind of file. */
  readonly encodingHint?: string;
}

/** The one place where people's files become text. Lines end in `\n`, whatever they ended in. */
export function readText(path: string, options: TextOptions = {}): SourceFile {
  refuseOversize(path, sizeOf(path));
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError("read", path, error);
  }
  const text = decode(path, bytes, options);
  if (text.includes("\0")) throw new EmmctlError("encoding", `${path} is not a text file. Save it as UTF-8 text.`);
  // DOS tools end a file with Ctrl-Z.
  const source = new SourceFile(
    path,
    (text.endsWith("\x1a") ? text.slice(0, -1) : text).replace(/\r\n?/g, "\n"),
    options.secret,
  );
  const conflict = source.text.search(/^(<{7}|>{7})( |$)/m);
  if (conflict === -1) return source;
  const message = "a merge conflict marker. Resolve the conflict first";
  throw new InvalidFileError([{ severity: "error", message, ...source.locate(conflict) }]);
}

function decode(path: string, bytes: Buffer, options: TextOptions): string {
  const declared = options.encoding && canonicalEncoding(path, options.encoding);
  const encoding = markedEncoding(bytes) ?? declared ?? "utf-8";
  const isLegacy = !encoding.startsWith("utf-");
  // Reading UTF-8 as a code page garbles every accent without failing, and that would rename people.
  if (isLegacy && isUtf8(bytes) && bytes.some((byte) => byte > 0x7f)) {
    throw new EmmctlError("encoding", `${path} is UTF-8, not ${encoding}. Take the encoding setting away.`);
  }
  try {
    // Without `stream`, some Node versions decode windows-1252 as Latin-1.
    const decoder = new TextDecoder(encoding, { fatal: true });
    return isLegacy ? decoder.decode(bytes, { stream: true }) + decoder.decode() : decoder.decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    const line = lossy.slice(0, lossy.indexOf("\ufffd")).split("\n").length;
    throw new EmmctlError(
      "encoding",
      `${path}:${line}: this is not ${encoding.toUpperCase()} text; it may be in a legacy code page such as ` +
        `windows-1252, which is never guessed. Save it as UTF-8${options.encodingHint ?? ""}.`,
    );
  }
}

function canonicalEncoding(path: string, label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new EmmctlError("encoding", `${path}: unknown encoding ${quote(label)}. Use a name such as windows-1252.`);
  }
}

/** By the byte-order mark, or by the zero bytes that UTF-16 gives the first two ASCII characters. */
function markedEncoding(bytes: Buffer): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if ((a === 0xff && b === 0xfe) || (a !== 0 && b === 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b !== 0 && c === 0)) return "utf-16be";
  return undefined;
}

/** Whatever can be made of a file that `readText` may refuse. It is only to be searched. */
export function readDamagedText(path: string): string {
  refuseOversize(path, sizeOf(path));
  const bytes = readFileSync(path);
  return new TextDecoder(markedEncoding(bytes) ?? "utf-8").decode(bytes).replace(/\r\n?/g, "\n");
}
