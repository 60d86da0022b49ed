import type { EnrollRequest, EnrollResult } from "../../src/index.js";
import { printable, quote } from "../../src/util/text.js";
import { type Context, usageError } from "../context.js";

interface Flags extends Pick<EnrollRequest, "userId" | "androidId" | "renew" | "move"> {
  readonly create?: boolean;
  readonly type?: "user" | "device";
  readonly productSet?: string;
}

const STEPS: Record<EnrollResult["step"], string> = {
  existing: "the existing account",
  created: "the new account",
  renewed: "a new account, since Google refused the old one, now retired, of",
};
const POLICIES: Record<EnrollResult["policy"], string> = {
  set: " The device's policy is set.",
  deviceUnknown: " Play does not know the device yet, so the next apply sets its policy.",
  none: "",
};

export async function enroll(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const { type = "user", productSet } = flags;
  if (flags.create && (productSet === undefined || account === undefined))
    throw usageError("--create needs an account's name and --product-set NAME.");
  if (!flags.create && (productSet ?? flags.type) !== undefined)
    throw usageError("--type and --product-set go with --create.");
  const create = productSet === undefined ? undefined : { type, productSet };
  const result = await (await context.open()).enroll({ ...context.runOptions, ...flags, account, create });
  context.print(result, `${printable(result.token)}\n`);
  context.note(
    `A token for ${STEPS[result.step]} ${quote(result.account)} (${result.userId}). It works once, for a few minutes.${POLICIES[result.policy]}`,
  );
  return 0;
}
