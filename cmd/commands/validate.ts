import { InvalidFileError, loadManifest } from "../../src/index.js";
import { formatProblem } from "../../src/model/problem.js";
import { count } from "../../src/model/text.js";
import type { Context } from "../context.js";

export async function validate(context: Context): Promise<number> {
  const { enterprise, counts, warnings } = await loadManifest(context.manifestPath).catch((error) => {
    if (error instanceof InvalidFileError && context.flags.format === "json") {
      const [errors, found] = ["error", "warning"].map((severity) =>
        error.problems.filter((problem) => problem.severity === severity),
      );
      context.print({ valid: false, errors, warnings: found }, "");
    }
    throw error;
  });
  for (const warning of warnings) context.io.stderr.write(`${formatProblem(warning)}\n\n`);
  const contents = [
    count(counts.accounts, "account"),
    count(counts.devices, "device"),
    count(counts.productSets, "product set"),
  ];
  context.say(
    { valid: true, enterprise, ...counts, errors: [], warnings },
    `The manifest of ${enterprise} is valid: ${contents.join(", ")}.`,
  );
  return 0;
}
