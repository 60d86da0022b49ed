import { InvalidArgumentError, Option } from "commander";
import type { ReportOutcome } from "../../../src/sandbox/records.js";
import { aFew, count } from "../../../src/util/text.js";
import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { toSeconds } from "../../duration.js";
import { EXIT, usageError } from "../../exit.js";
import { targetOption } from "../../flags.js";

interface Flags {
  readonly androidId?: string;
  readonly target?: string[];
  readonly app: string;
  readonly key?: string;
  readonly error?: string;
  readonly ok?: boolean;
  readonly message?: string;
  readonly data?: string;
  /** In seconds. */
  readonly age?: number;
}

export const command: CommandDefinition<Flags> = {
  argument: "[account]",
  options: [
    new Option("--android-id <id>", "only this device"),
    targetOption,
    new Option("--app <package>", "the app that reports; the Play Store is com.android.vending").makeOptionMandatory(),
    new Option(
      "--key <key>",
      "what the report is about; it replaces the app's last one with this key (default: status)",
    ),
    new Option("--error <message>", "report an error").conflicts(["ok", "message"]),
    new Option("--ok", "report that all is well"),
    new Option("--message <text>", "the message that goes with --ok"),
    new Option("--data <text>", "extra data for programs, which status --reveal shows"),
    new Option("--age <length>", "date it this long ago, such as 30m, 12h or 2d").argParser(toAge),
  ],
  examples: [
    "sandbox report --target 'till-*' --app com.example.pos --ok",
    "sandbox report till-1 --app com.example.pos --key login --error Timeout --age 2h",
  ],
  run: report,
};

async function report(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const { androidId, target: targets, app, key, error, data, age = 0 } = flags;
  if (account !== undefined && targets) throw usageError("Give either an account's name or --target.");
  if ((account ?? targets ?? androidId) === undefined) {
    throw usageError("Say which devices report: name an account, or give --android-id or --target ('*' for all).");
  }
  if (error === undefined && !flags.ok) throw usageError("Say what they report: --error MESSAGE, or --ok.");

  const { withSandbox } = await import("../../with-sandbox.js");
  const outcome = await withSandbox(context, (sandbox) =>
    sandbox.report(
      { account, targets, androidId },
      {
        package: app,
        key,
        severity: flags.ok ? "info" : "error",
        message: error ?? flags.message,
        data,
        at: new Date(Date.now() - age * 1000).toISOString(),
      },
    ),
  );
  await context.say(outcome, describe(outcome, flags));
  return EXIT.success;
}

function describe({ reported, failing, skipped }: ReportOutcome, { app, ok }: Flags): string {
  const devices = (ids: readonly string[]): string => count(ids.length, "device");
  const lines = reported.length > 0 ? [] : ["No device reported."];
  const add = (ids: readonly string[], words: string): void => {
    if (ids.length > 0) lines.push(`${words}: ${aFew(ids, 2)}.`);
  };
  add(reported, `${devices(reported)} reported ${ok ? "health" : "an error"} from ${app}`);
  if (ok) add(failing, `An error of another key or app is still on ${devices(failing)}`);
  add(skipped.reportsOff, `Skipped ${devices(skipped.reportsOff)} with reports off (apply \`reports: true\` first)`);
  add(skipped.appNotInPolicy, `Skipped ${devices(skipped.appNotInPolicy)} whose policy does not have ${app}`);
  return lines.join("\n");
}

function toAge(length: string): number {
  const seconds = toSeconds(length);
  if (seconds * 1000 < Date.now()) return seconds;
  throw new InvalidArgumentError("It must not reach back before 1970.");
}
