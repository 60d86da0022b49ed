import type { RevokeOptions, RevokeResult } from "../../src/index.js";
import { count, quote } from "../../src/util/text.js";
import type { Context } from "../context.js";

interface Flags extends Pick<RevokeOptions, "userId" | "androidId" | "undo"> {
  readonly autoApprove?: boolean;
}

export async function revoke(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const confirm = ({ account: name, devices }: RevokeResult): boolean | Promise<boolean> => {
    const list = devices.join(", ") || "none is listed now";
    context.note(
      flags.undo
        ? `This lets the revoked devices of ${quote(name)} back in: ${list}.`
        : `This cuts off all devices of ${quote(name)}: ${list}.`,
    );
    return flags.autoApprove === true || context.ask(flags.undo ? "Undo the revocation?" : "Revoke them?");
  };
  const result = await (await context.open()).revoke({ ...context.runOptions, ...flags, account, confirm });
  const devices = `${count(result.devices.length, "device")} of ${quote(result.account)}`;
  const wayBack =
    result.type === "google"
      ? "No apply enables them again; `emmctl revoke --undo` does."
      : "Each needs a new token from `emmctl enroll`.";
  context.say(result, flags.undo ? `Lifted the revocation of ${devices}.` : `Cut off ${devices}. ${wayBack}`);
  return 0;
}
