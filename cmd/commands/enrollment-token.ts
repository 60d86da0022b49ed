import { Option } from "commander";
import { printable } from "../../src/util/text.js";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { toSeconds } from "../duration.js";
import { EXIT } from "../exit.js";

interface Flags {
  readonly type: "user" | "userless";
  /** In seconds. */
  readonly duration?: number;
  readonly googleAuth?: "optional" | "required";
  readonly email?: string;
}

export const command: CommandDefinition<Flags> = {
  options: [
    new Option("--type <type>", "user for a person's device, userless for one such as a kiosk")
      .choices(["user", "userless"])
      .makeOptionMandatory(),
    new Option("--duration <length>", "how long it lasts, from 1m to 7d (default: 1h)").argParser(toSeconds),
    new Option("--google-auth <mode>", "whether the person must sign in with Google").choices(["optional", "required"]),
    new Option("--email <address>", "the one Google account that may be used"),
  ],
  examples: ["enrollment-token --type user --duration 30m"],
  run: enrollmentToken,
};

async function enrollmentToken(context: Context, flags: Flags): Promise<number> {
  const enterprise = await context.open();
  const result = await enterprise.enrollmentToken({
    ...context.runOptions,
    type: flags.type,
    seconds: flags.duration,
    googleAuthentication: flags.googleAuth,
    requiredEmail: flags.email,
  });
  await context.print(result, `${printable(result.token)}\n`);
  context.note(
    `It can be reused until ${result.expiresAt}, and cannot be revoked. Once a device has enrolled with it, adopt its account with \`emmctl import\`.`,
  );
  return EXIT.success;
}
