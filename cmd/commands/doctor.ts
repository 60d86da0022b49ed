import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";

export const command: CommandDefinition = {
  examples: ["doctor -f fleet/"],
  run: runDoctor,
};

async function runDoctor(context: Context): Promise<number> {
  const { doctor } = await import("../../src/index.js");
  const { renderChecks } = await import("../../src/report/checks.js");
  const checks = await doctor(context.manifestPath, { ...context.openOptions, ...context.runOptions });
  const ok = checks.every((check) => check.status !== "failed");
  await context.print({ ok, checks }, renderChecks(checks, context.style));
  return ok ? EXIT.success : EXIT.failure;
}
