// A file named validators.ts exports an `ajv`, and validators under the names of their schemas in it. Run from its
// source, as in the tests, it compiles them when it loads. The bundle gets the code that the same `ajv` generates, so
// a user's run neither loads ajv nor compiles.
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import standaloneCode from "ajv/dist/standalone/index.js";

export const compiledValidators = {
  name: "compiled-validators",
  setup(build) {
    build.onLoad({ filter: /[\\/]build[\\/]src[\\/].*[\\/]validators\.js$/ }, async ({ path }) => {
      const { ajv, ...validators } = await import(pathToFileURL(path));
      const names = Object.fromEntries(Object.keys(validators).map((name) => [name, name]));
      return { contents: standaloneCode(ajv, names), resolveDir: dirname(path) };
    });
  },
};
