import { declined } from "../../src/util/errors.js";
import type { CommandDefinition, Ending } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";
import { autoApproveOption } from "../flags.js";

interface Flags {
  readonly autoApprove?: boolean;
}

export const command: CommandDefinition<Flags> = {
  options: [autoApproveOption],
  examples: ["probe -f fleet/"],
  run: probe,
};

async function probe(context: Context, flags: Flags): Promise<Ending> {
  const { renderChecks } = await import("../../src/report/checks.js");
  const enterprise = await context.open();
  context.note(
    "This creates one throwaway account, changes it and deletes it, and then does so again with the same identifier. It touches nothing else.",
  );
  if (!flags.autoApprove) {
    const isApproved = await context.ask("Run the probe?");
    if (!isApproved) throw declined();
  }
  const checks = await enterprise.probe(context.runOptions);
  const ok = checks.every((check) => check.status === "ok");
  const against = serviceName(context);
  const verdict = `${ok ? "Every" : "Not every"} assumption held against ${against}. This report holds no id or name, and is safe to share.`;
  await context.print({ ok, against, checks }, `${renderChecks(checks, context.style)}\n${verdict}\n`);
  return ok ? EXIT.success : { code: "check-failed", message: verdict };
}

function serviceName({ flags, io }: Context): string {
  if (flags.sandbox) return "the sandbox";
  if (io.env.EMMCTL_API_URL) return "the service at EMMCTL_API_URL";
  return "Google";
}
