// Has PGlite make the folder that every new embedded store starts from: see src/store/embedded-seed.ts.
import { createHash } from "node:crypto";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { packFolder } from "../../build/src/store/embedded-seed.js";

const CACHE = "node_modules/.cache/emmctl";
/** All that the seed depends on. The first holds PGlite's version. */
const INPUTS = [
  "node_modules/@electric-sql/pglite/package.json",
  "build/src/store/embedded-engine.js",
  "build/src/store/embedded-seed.js",
  "scripts/build/seed.mjs",
];

export async function writeSeed(path) {
  const key = createHash("sha256").update(Buffer.concat(INPUTS.map((file) => readFileSync(file))));
  const cached = join(CACHE, `seed-${key.digest("hex").slice(0, 16)}.br`);
  if (!existsSync(cached)) await makeSeed(cached);
  copyFileSync(cached, path);
}

/** Under another name first, so that an interrupted build leaves no half of one in the cache. */
async function makeSeed(path) {
  const { startEngine } = await import("../../build/src/store/embedded-engine.js");
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(join(CACHE, "draft-"));
  try {
    await (await startEngine(join(draft, "data"))).close();
    writeFileSync(join(draft, "packed"), packFolder(join(draft, "data")));
    renameSync(join(draft, "packed"), path);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
