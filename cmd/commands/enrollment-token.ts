import { printable } from "../../src/util/text.js";
import type { Context } from "../context.js";

interface Flags {
  readonly type: "user" | "userless";
  readonly duration?: number;
  readonly googleAuth?: "optional" | "required";
  readonly email?: string;
}

export async function enrollmentToken(context: Context, { type, duration, googleAuth, email }: Flags): Promise<number> {
  const options = { type, seconds: duration, googleAuthentication: googleAuth, requiredEmail: email };
  const result = await (await context.open()).enrollmentToken({ ...context.runOptions, ...options });
  context.print(result, `${printable(result.token)}\n`);
  context.note(
    `It can be reused until ${result.expiresAt}, and cannot be revoked. Adopt each account that it leads to with \`emmctl import\`.`,
  );
  return 0;
}
