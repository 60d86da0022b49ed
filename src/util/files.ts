import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { EmmctlError, fileError } from "./errors.js";

const CHUNK_BYTES = 2 ** 20;

/** A file that is written under another name, so that a reader sees the old file or the new one, never a part. */
export class DraftFile {
  readonly #draft: string;
  #descriptor?: number;

  constructor(
    private readonly path: string,
    private readonly mode?: number,
  ) {
    this.#draft = `${path}.${process.pid}.tmp`;
  }

  write(piece: string): void {
    this.#withFile((descriptor) => writeFileSync(descriptor, piece));
  }

  finish(): void {
    this.#withFile((descriptor) => {
      fsyncSync(descriptor);
      this.#close();
      renameSync(this.#draft, this.path);
    });
  }

  /** It does nothing after `finish`. */
  discard(): void {
    this.#close();
    if (existsSync(this.#draft)) rmSync(this.#draft);
  }

  #withFile(use: (descriptor: number) => void): void {
    try {
      this.#descriptor ??= openSync(this.#draft, "w", this.mode);
      use(this.#descriptor);
    } catch (error) {
      throw fileError("write", this.path, error);
    }
  }

  #close(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** `content` is one text, or its pieces. */
export function writeWhole(path: string, content: string | Iterable<string>, mode?: number): void {
  const file = new DraftFile(path, mode);
  try {
    for (const piece of typeof content === "string" ? [content] : content) file.write(piece);
    file.finish();
  } finally {
    file.discard();
  }
}

/** The text of a file of any size, or of a pipe. It is UTF-8, or UTF-16 as PowerShell's `>` writes it. */
export function* readPieces(path: string): Generator<string> {
  const bytes = Buffer.allocUnsafe(CHUNK_BYTES);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    let length = readSync(descriptor, bytes);
    const decoder = new TextDecoder(length > 0 && bytes[0] === 0xff ? "utf-16le" : "utf-8");
    for (; length > 0; length = readSync(descriptor, bytes)) {
      yield decoder.decode(bytes.subarray(0, length), { stream: true });
    }
  } catch (error) {
    throw fileError("read", path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Makes a folder that keeps itself out of git. */
export function makeStateFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    // A folder that already holds other things is not ours to hide; our own folders in it hide themselves.
    if (readdirSync(folder).length === 0) writeWhole(join(folder, ".gitignore"), "*\n");
  } catch (error) {
    throw error instanceof EmmctlError ? error : fileError("write", folder, error);
  }
}
