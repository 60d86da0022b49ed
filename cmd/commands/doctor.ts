import { doctor as examine } from "../../src/index.js";
import { renderChecks } from "../../src/report/checks.js";
import type { Context } from "../context.js";

export async function doctor(context: Context): Promise<number> {
  const checks = await examine(context.manifestPath, { ...context.openOptions, ...context.runOptions });
  const ok = checks.every((check) => check.status !== "failed");
  context.print({ ok, checks }, renderChecks(checks, context.style));
  return ok ? 0 : 1;
}
