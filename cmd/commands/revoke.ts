import { Option } from "commander";
import type { RevokeResult } from "../../src/index.js";
import { count, quote } from "../../src/util/text.js";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";
import { autoApproveOption, byAndroidIdOption, byUserIdOption } from "../flags.js";

interface Flags {
  readonly userId?: string;
  readonly androidId?: string;
  readonly undo?: boolean;
  readonly autoApprove?: boolean;
}

export const command: CommandDefinition<Flags> = {
  argument: "[account]",
  options: [
    byUserIdOption,
    byAndroidIdOption,
    new Option("--undo", "on a google account, let the devices back in"),
    autoApproveOption,
  ],
  examples: ["revoke ana", "revoke chen --undo"],
  run: revoke,
};

async function revoke(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const confirm = ({ account: name, devices }: RevokeResult): boolean | Promise<boolean> => {
    const list = devices.join(", ") || "none is listed now";
    context.note(
      flags.undo
        ? `This lets the revoked devices of ${quote(name)} back in: ${list}.`
        : `This cuts off all devices of ${quote(name)}: ${list}.`,
    );
    if (flags.autoApprove) return true;
    return context.ask(flags.undo ? "Undo the revocation?" : "Revoke them?");
  };

  const enterprise = await context.open();
  const result = await enterprise.revoke({ ...context.runOptions, ...flags, account, confirm });
  const devices = `${count(result.devices.length, "device")} of ${quote(result.account)}`;
  const howToUndo =
    result.type === "google"
      ? "No apply enables them again; `emmctl revoke --undo` does."
      : "Each needs a new token from `emmctl enroll`.";
  context.say(result, flags.undo ? `Lifted the revocation of ${devices}.` : `Cut off ${devices}. ${howToUndo}`);
  return EXIT.success;
}
