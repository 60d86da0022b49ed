// Start-up is mostly Node finding and reading files. These two plugins for esbuild make it read fewer.
import { createRequire } from "node:module";
import { relative, resolve } from "node:path";

const require = createRequire(import.meta.url);
const quoted = (text) => JSON.stringify(text);

/** What nearly every command loads: the library, and the reader of manifests. */
const CORE = ["./build/cmd/context.js", "./build/src/index.js", "./build/src/manifest/load.js"];

/**
 * esbuild makes a chunk for each set of `import()`s that share some code, which would cut the core into fifty. So each
 * `import()` gets the whole core too. The table of commands is left out, since `--help` loads from it.
 */
export const wholeCore = {
  name: "whole-core",
  setup(build) {
    build.onResolve({ filter: /^\./ }, ({ kind, path, importer, resolveDir }) => {
      if (kind !== "dynamic-import" || importer === resolve("build/cmd/commands/index.js")) return undefined;
      return { namespace: "with-core", path: relative(".", resolve(resolveDir, path)) };
    });
    build.onLoad({ filter: /./, namespace: "with-core" }, ({ path }) => ({
      contents: [...CORE.map((file) => `import ${quoted(file)};`), `export * from ${quoted(`./${path}`)};`].join("\n"),
      resolveDir: resolve("."),
    }));
  },
};

/**
 * Has these dependencies loaded by `require`, which is quicker for each than `import`. `googleapis` calls `require` for
 * the last, and a bundle of modules has no such function of its own.
 */
export const requiredDependencies = {
  name: "required-dependencies",
  setup(build) {
    const filter = /^(commander|csv-parse|diff|yaml|googleapis-common)($|\/)/;
    build.onResolve({ filter }, ({ path }) => ({ namespace: "required", path }));
    build.onLoad({ filter, namespace: "required" }, ({ path }) => ({
      contents: `
        import { createRequire } from "node:module";
        export const { ${Object.keys(require(path))} } = createRequire(import.meta.url)(${quoted(path)});`,
    }));
  },
};
