import { Option } from "commander";
import type { EnrollRequest, EnrollResult } from "../../src/index.js";
import { printable, quote } from "../../src/util/text.js";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT, usageError } from "../exit.js";
import { byUserIdOption, type NameAndValue, nameAndValue, repeatable } from "../flags.js";

interface Flags {
  readonly userId?: string;
  readonly androidId?: string;
  readonly renew?: boolean;
  readonly move?: boolean;
  readonly create?: boolean;
  readonly type?: "user" | "device";
  readonly productSet?: string[];
  readonly var?: NameAndValue[];
}

export const command: CommandDefinition<Flags> = {
  argument: "[account]",
  options: [
    byUserIdOption,
    new Option("--android-id <id>", "the enrolling device, whose policy is set first"),
    new Option("--renew", "if Google refuses the account, make a new one in its place"),
    new Option("--move", "sign a device account out of the device that has it"),
    new Option("--create", "make the account even if it is not declared"),
    new Option("--type <type>", "with --create (default: user)").choices(["user", "device"]),
    repeatable("--product-set <name>", "with --create"),
    repeatable("--var <name=value>", "with --create, one of the account's variables", nameAndValue),
  ],
  examples: ["enroll ana --android-id 3a1f00c2d4e5b6a7", "enroll --renew --user-id 108234567890123456789"],
  run: enroll,
};

const POLICY_NOTES: Record<EnrollResult["policy"], string> = {
  set: " The device's policy is set.",
  deviceUnknown: " Play does not know the device yet, so the next apply sets its policy.",
  none: "",
};

async function enroll(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const create = accountToCreate(flags, account);
  const enterprise = await (flags.renew && !create ? context.openOrLastApplied() : context.open());
  const result = await enterprise.enroll({ ...context.runOptions, ...flags, account, create });
  await context.print(result, `${printable(result.token)}\n`);
  const owner = `the ${result.step === "existing" ? "existing" : "new"} account ${quote(result.account)} (${result.userId})`;
  const isLeftAlone = create !== undefined && result.policy === "deviceUnknown";
  const policyNote = POLICY_NOTES[result.policy] + (isLeftAlone ? " That needs the account to be declared." : "");
  if (result.step === "renewed") context.note("Google refused the old account, so a new one takes its place.");
  context.note(`A token for ${owner}. It works once, for a few minutes.${policyNote}`);
  if (result.lifted) context.note(`The ${result.lifted} was revoked, and is now let back in.`);
  return EXIT.success;
}

function accountToCreate(
  { create, type, productSet, var: vars }: Flags,
  account: string | undefined,
): EnrollRequest["create"] {
  if (!create) {
    if (type ?? productSet ?? vars) throw usageError("--type, --product-set and --var go with --create.");
    return undefined;
  }
  if (account === undefined || productSet === undefined) {
    const missing = [account === undefined && "the account's name", !productSet && "--product-set NAME"];
    throw usageError(`--create needs ${missing.filter(Boolean).join(" and ")}.`);
  }
  return { type: type ?? "user", productSet, vars: Object.fromEntries(vars ?? []) };
}
