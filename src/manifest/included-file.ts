// Reads the file that `$file` names. Its text goes to Google and into the store, so a foreign file is refused.

import { isUtf8 } from "node:buffer";
import { readFileSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import type { FileText } from "../model/policy.js";
import { EmmctlError, fileError } from "../util/errors.js";
import { quote } from "../util/text.js";
import { placeIn } from "./foreign-files.js";
import { LIMITS } from "./limits.js";
import { sizeOf } from "./read-text.js";

/** `namedIn` is the manifest file that holds the path. */
export function readIncludedFile(typed: string, namedIn: string, folder: string): FileText {
  if (isAbsolute(typed)) throw refusal(typed, "is an absolute path. Give the path from this file");
  const path = resolve(dirname(namedIn), typed);
  const file = visiblePathIn(folder, path, typed);
  try {
    const real = realpathSync(path);
    visiblePathIn(realpathSync(folder), real, typed);
    if (sizeOf(real) > LIMITS.includedBytes) {
      throw refusal(
        typed,
        `is over the limit of ${LIMITS.includedBytes / 2 ** 20} MiB. Check that it is the file you meant`,
      );
    }
    return { file, text: textOf(readFileSync(real), typed) };
  } catch (error) {
    throw error instanceof EmmctlError ? error : fileError("read", file, error);
  }
}

/** The file by the path that `readIncludedFile` gives it, but without its text. */
export function unreadFile(typed: string, namedIn: string, folder: string): FileText {
  return { file: relative(folder, resolve(dirname(namedIn), typed)).replaceAll(sep, "/"), text: "" };
}

/** The path from `folder`, with `/` between its parts on every system. */
function visiblePathIn(folder: string, path: string, typed: string): string {
  const place = placeIn(folder, path);
  if (place === "outside") throw refusal(typed, "leads outside the manifest's folder. Move the file into it");
  if (place === "hidden") throw refusal(typed, "leads through a hidden file or folder. Move the file to a visible one");
  return relative(folder, path).replaceAll(sep, "/");
}

function textOf(bytes: Buffer, typed: string): string {
  if (bytes.length === 0) throw refusal(typed, "is empty. Restore it, or take this value out");
  if (!isUtf8(bytes) || bytes.includes(0)) {
    throw refusal(typed, "is not UTF-8 text. Save it as that or, if it is binary, as Base64 or PEM");
  }
  return bytes.toString("utf8");
}

function refusal(typed: string, reason: string): EmmctlError {
  return new EmmctlError("file", `${quote(typed)} ${reason}`);
}
