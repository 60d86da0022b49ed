import { Option } from "commander";
import { aFew, count } from "../../../src/util/text.js";
import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { EXIT, usageError } from "../../exit.js";

interface Flags {
  readonly androidId?: string;
  readonly waiting?: boolean;
}

export const command: CommandDefinition<Flags> = {
  argument: "[account]",
  options: [
    new Option("--android-id <id>", "the device (default: the account's declared ones, or a new one)"),
    new Option("--waiting", "enrol every declared device that is not enrolled yet"),
  ],
  examples: ["sandbox enroll --waiting", "sandbox enroll ana --android-id 3a1f00c2d4e5b6a7"],
  run: enroll,
};

async function enroll(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const { withSandbox } = await import("../../with-sandbox.js");
  const hasBoth = account !== undefined && flags.waiting;
  const hasNeither = account === undefined && !flags.waiting;
  if (hasBoth || hasNeither) throw usageError("Give either an account's name or --waiting.");
  const enrolled = await withSandbox(context, (sandbox) =>
    account === undefined ? sandbox.enrollWaiting() : sandbox.enroll(account, flags.androidId),
  );
  await context.say(
    { enrolled },
    enrolled.length > 0
      ? `Enrolled ${count(enrolled.length, "device")}: ${aFew(enrolled, 2)}.`
      : "No device could enrol: none is waiting under an account that exists.",
  );
  return EXIT.success;
}
