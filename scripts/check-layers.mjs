import { readImports } from "./imports.mjs";
import { findViolations } from "./layers.mjs";

const violations = findViolations(readImports());
if (violations.length > 0) {
  console.error(`${violations.join("\n")}\nThe table of layers is in scripts/layers.mjs.`);
  process.exitCode = 1;
}
