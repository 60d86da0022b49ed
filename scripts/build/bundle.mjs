// Joins the compiler's files into few, with the parts of the devDependencies that they use. The `dependencies` stay
// outside. Each `import()` starts a chunk, and no code is in two chunks, so there is one `EmmctlError`.
import { readFileSync } from "node:fs";
import { build } from "esbuild";
import { requiredDependencies, wholeCore } from "./loading.mjs";
import { compiledValidators } from "./validators.mjs";

const ENTRY_POINTS = ["build/cmd/emmctl.js", "build/src/index.js", "build/src/store/postgres/lock-thread.js"];

/** Returns esbuild's account of what went into each file. */
export async function bundle() {
  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const { metafile } = await build({
    entryPoints: ENTRY_POINTS,
    outbase: "build",
    outdir: "dist",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20.19",
    external: Object.keys(dependencies),
    plugins: [compiledValidators, wholeCore, requiredDependencies],
    metafile: true,
    logLevel: "warning",
  });
  return metafile;
}
