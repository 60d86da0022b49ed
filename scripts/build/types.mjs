// Writes the library's types as one file, which holds only what its exports lead to. The compiler's own files also
// declare the inner types, and those import packages that users do not have.
import { resolve } from "node:path";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const ENTRY_POINT = resolve("build/src/index.d.ts");

const config = ExtractorConfig.prepare({
  packageJsonFullPath: resolve("package.json"),
  configObject: {
    projectFolder: resolve("."),
    mainEntryPointFilePath: ENTRY_POINT,
    compiler: {
      skipLibCheck: true,
      overrideTsconfig: {
        files: [ENTRY_POINT],
        compilerOptions: {
          module: "nodenext",
          lib: ["es2023"],
          types: ["node"],
          strict: true,
          paths: { "@effect/schema/*": [resolve("scripts/build/absent.d.ts")] },
          skipLibCheck: true,
        },
      },
    },
    dtsRollup: { enabled: true, untrimmedFilePath: resolve("dist/src/index.d.ts") },
    newlineKind: "lf",
  },
});
const { succeeded } = Extractor.invoke(config, {
  messageCallback(message) {
    // It would say which compiler it uses, on every build.
    message.handled = message.logLevel === "info";
  },
});
if (!succeeded) process.exitCode = 1;
