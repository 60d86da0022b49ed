import { InvalidFileError, loadManifest, type Manifest } from "../../src/index.js";
import { foldRepeats, formatProblem } from "../../src/manifest/problem.js";
import { count, digits, quote } from "../../src/util/text.js";
import type { Context } from "../context.js";

export async function validate(context: Context): Promise<number> {
  const { enterprise, counts, rosters, warnings } = await loadManifest(context.manifestPath).catch((error) => {
    if (error instanceof InvalidFileError && context.flags.format === "json") {
      const [errors, found] = ["error", "warning"].map((severity) =>
        error.problems.filter((problem) => problem.severity === severity),
      );
      context.print({ valid: false, errors, warnings: found }, "");
    }
    throw error;
  });
  for (const warning of foldRepeats(warnings)) context.io.stderr.write(`${formatProblem(warning)}\n\n`);
  const contents = [
    count(counts.accounts, "account"),
    count(counts.devices, "device"),
    count(counts.productSets, "product set"),
  ];
  context.say(
    { valid: true, enterprise, ...counts, rosters, errors: [], warnings },
    [`The manifest of ${enterprise} is valid: ${contents.join(", ")}.`, ...rosters.map(describeRoster)].join("\n"),
  );
  return 0;
}

function describeRoster({ file, rows, rowsLeftOut, used, ignored }: Manifest["rosters"][number]): string {
  const leftOut = rowsLeftOut > 0 ? `, and ${digits(rowsLeftOut)} more that where leaves out` : "";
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
