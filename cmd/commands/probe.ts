import { EmmctlError } from "../../src/index.js";
import { renderChecks } from "../../src/report/checks.js";
import type { Context } from "../context.js";

export async function probe(context: Context, flags: { autoApprove?: boolean }): Promise<number> {
  const enterprise = await context.open();
  context.note(
    "This creates one throwaway account, changes it and deletes it, and then does so again with the same identifier. It touches nothing else.",
  );
  if (!flags.autoApprove && !(await context.ask("Run the probe?")))
    throw new EmmctlError("declined", "Cancelled. Nothing was changed.");
  const checks = await enterprise.probe(context.runOptions);
  const ok = checks.every((check) => check.status === "ok");
  const against = context.flags.sandbox
    ? "the sandbox"
    : context.io.env.EMMCTL_API_URL
      ? "the service at EMMCTL_API_URL"
      : "Google";
  const verdict = `${ok ? "Every" : "Not every"} assumption held against ${against}. This report holds no id or name, and is safe to share.`;
  context.print({ ok, against, checks }, `${renderChecks(checks, context.style)}\n${verdict}\n`);
  return ok ? 0 : 1;
}
