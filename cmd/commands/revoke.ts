import { Option } from "commander";
import type { RevokeResult } from "../../src/index.js";
import { commandLine, flag, withFlags } from "../../src/util/advice.js";
import { count, quote } from "../../src/util/text.js";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";
import { autoApproveOption, byAndroidIdOption, byUserIdOption } from "../flags.js";

interface Flags {
  readonly userId?: string;
  readonly androidId?: string;
  readonly only?: boolean;
  readonly undo?: boolean;
  readonly autoApprove?: boolean;
}

export const command: CommandDefinition<Flags> = {
  argument: "[account]",
  options: [
    byUserIdOption,
    byAndroidIdOption,
    new Option("--only", "lock out the device of --android-id, and leave the others alone"),
    new Option("--undo", "lift --only, or the revocation of a google account"),
    autoApproveOption,
  ],
  examples: ["revoke ana", "revoke --android-id 3a1f00c2d4e5b6a7 --only", "revoke chen --undo"],
  run: revoke,
};

async function revoke(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const confirm = (intended: RevokeResult): boolean | Promise<boolean> => {
    context.note(describeIntent(flags, intended));
    if (flags.autoApprove) return true;
    return context.ask(flags.undo ? "Undo the revocation?" : `Revoke ${flags.only ? "it" : "them"}?`);
  };
  const enterprise = await context.openOrLastApplied();
  const result = await enterprise.revoke({ ...context.runOptions, ...flags, account, confirm });
  await context.say(result, describeResult(context, flags, result));
  return EXIT.success;
}

function describeIntent({ only, undo }: Flags, { account, devices }: RevokeResult): string {
  const list = devices.join(", ") || "Play lists none now";
  if (undo) return `This lets the revoked devices of ${quote(account)} back in: ${list}.`;
  if (only) return `This locks out the device ${list} of ${quote(account)}, and leaves any others alone.`;
  return `This cuts off all devices of ${quote(account)}: ${list}.`;
}

function describeResult(context: Context, { only, undo }: Flags, { account, type, devices }: RevokeResult): string {
  const whose = `${count(devices.length, "device")} of ${quote(account)}`;
  const advised = (...words: Parameters<typeof commandLine>): string =>
    `\n  ${withFlags(commandLine(...words), context.flags)}`;
  if (undo) {
    const wasLockedOut = only || type !== "google";
    return `Let ${whose} back in.${wasLockedOut ? " The next apply restores the apps that the manifest gives." : ""}`;
  }
  if (only) {
    const howToUndo = advised("revoke", undefined, flag("--android-id", devices.join()), "--only --undo");
    return `Locked out ${whose}. It gets no app and cannot enrol again, but nothing on it is wiped. To undo that:${howToUndo}`;
  }
  const howToUndo =
    type === "google"
      ? `No apply enables them again. To undo that:${advised("revoke", account, "--undo")}`
      : `None can sign in again by itself. To let one back in:${advised("enroll", account, "--android-id ID")}`;
  return `Cut off ${whose}. ${howToUndo}`;
}
