import type { Manifest } from "../../src/index.js";
import { count, digits, quote } from "../../src/util/text.js";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";

export const command: CommandDefinition = {
  examples: ["validate -f fleet/"],
  run: validate,
};

async function validate(context: Context): Promise<number> {
  const { foldRepeats, formatProblem } = await import("../../src/manifest/problem.js");
  const { enterprise, counts, rosters, warnings } = await loadOrPrintProblems(context);
  for (const warning of foldRepeats(warnings))
    context.io.stderr.write(`${formatProblem({ ...warning, message: context.advise(warning.message) })}\n\n`);
  const contents = [
    count(counts.accounts, "account"),
    count(counts.devices, "declared device"),
    count(counts.productSets, "product set"),
  ];
  await context.say(
    { valid: true, enterprise, ...counts, rosters, errors: [], warnings },
    [`The manifest of ${enterprise} is valid: ${contents.join(", ")}.`, ...rosters.map(describeRoster)].join("\n"),
  );
  return EXIT.success;
}

/** An invalid manifest throws, as in any command. With `--format json`, its problems are the result too. */
async function loadOrPrintProblems(context: Context): Promise<Manifest> {
  const { InvalidFileError, loadManifest } = await import("../../src/index.js");
  try {
    return await loadManifest(context.manifestPath);
  } catch (error) {
    if (error instanceof InvalidFileError && context.flags.format === "json") {
      const errors = error.problems.filter((problem) => problem.severity === "error");
      const warnings = error.problems.filter((problem) => problem.severity === "warning");
      await context.print({ valid: false, errors, warnings }, "");
    }
    throw error;
  }
}

function describeRoster({ file, rows, rowsLeftOut, used, ignored }: Manifest["rosters"][number]): string {
  const leftOut = rowsLeftOut > 0 ? `, and ${digits(rowsLeftOut)} more that its where: key leaves out` : "";
  const uses = used.map(({ header, column }) => {
    if (column === "where") return `${quote(header)} for where`;
    return header === column ? column : `${quote(header)} as ${column}`;
  });
  return [
    `${file}: ${count(rows, "row")}${leftOut}.`,
    `  Columns used: ${uses.join(", ")}`,
    `  Columns ignored: ${ignored.map(quote).join(", ") || "none"}`,
  ].join("\n");
}
