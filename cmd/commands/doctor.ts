import type { CommandDefinition, Ending } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";

export const command: CommandDefinition = {
  examples: ["doctor -f fleet/"],
  run: runDoctor,
};

async function runDoctor(context: Context): Promise<Ending> {
  const { doctor } = await import("../../src/index.js");
  const { renderChecks } = await import("../../src/report/checks.js");
  const found = await doctor(context.manifestPath, { ...context.openOptions, ...context.runOptions });
  const checks = found.map((check) => ({ ...check, message: context.advise(check.message) }));
  const ok = checks.every((check) => check.status !== "failed");
  await context.print({ ok, checks }, renderChecks(checks, context.style));
  return ok ? EXIT.success : { code: "check-failed", message: "Not every check passed." };
}
