// The *seed* is the folder of an empty database, which the build has PGlite make. Copying it saves a new store the
// seconds that PGlite takes to make one. PGlite's own `loadDataDir` would have to start Postgres one more time.
//
// It is packed as one line of JSON that lists the entries, then the bytes of each file, all compressed.

import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, sep } from "node:path";
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";

/** A folder has no size. */
interface Entry {
  readonly path: string;
  readonly size?: number;
}

/** Postgres starts with three databases that are nearly the same, and only a wide window finds that. */
const COMPRESSION = { [constants.BROTLI_PARAM_QUALITY]: 5, [constants.BROTLI_PARAM_LGWIN]: 24 };

export function readSeed(): Buffer {
  return readFileSync(createRequire(import.meta.url).resolve("#embedded-seed"));
}

export function packFolder(folder: string): Buffer {
  // Sorted, so that a folder comes before what it holds.
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  const contents = paths.map((path) =>
    statSync(join(folder, path)).isFile() ? readFileSync(join(folder, path)) : undefined,
  );
  const entries = paths.map(
    (path, index): Entry => ({ path: path.replaceAll(sep, "/"), size: contents[index]?.length }),
  );
  const parts = [Buffer.from(`${JSON.stringify(entries)}\n`), ...contents.filter((bytes) => bytes !== undefined)];
  return brotliCompressSync(Buffer.concat(parts), { params: COMPRESSION });
}

export function unpackFolder(packed: Buffer, folder: string): void {
  const bytes = brotliDecompressSync(packed, { chunkSize: 2 ** 20 });
  let offset = bytes.indexOf("\n") + 1;
  const entries: Entry[] = JSON.parse(bytes.toString("utf8", 0, offset));
  mkdirSync(folder);
  for (const { path, size } of entries) {
    if (size === undefined) mkdirSync(join(folder, path));
    else writeFileSync(join(folder, path), bytes.subarray(offset, offset + size));
    offset += size ?? 0;
  }
}
