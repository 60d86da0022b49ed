// The flags that several commands share, and the parsers of flag values.
import { accessSync, constants, statSync } from "node:fs";
import { dirname } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import type { PlanOptions } from "../src/index.js";

/** The flags that every command takes. A handler finds them in `context.flags`. */
export interface GlobalFlags {
  readonly file?: string;
  readonly format: "text" | "json" | "markdown" | "html" | "csv";
  readonly sandbox?: boolean;
  readonly rate?: number;
  readonly lockTimeout?: number;
  readonly verbose?: boolean;
}

export const globalOptions = [
  new Option(
    "-f, --file <path>",
    "the manifest, a file or a directory (default: this directory, if it holds emmctl.yaml)",
  ).argParser(onlyOneManifest),
  new Option(
    "--format <format>",
    "the form of the result; html is for plan, apply, drift, status and show --plan, and csv for show",
  )
    .choices(["text", "json", "markdown", "html", "csv"])
    .default("text"),
  new Option("--sandbox", "use the built-in stand-in for Google, with a store of its own"),
  new Option("--rate <n>", "the ceiling on Play calls a second (default: 200, and none with --sandbox)").argParser(
    decimalNumber,
  ),
  new Option("--lock-timeout <seconds>", "how long to wait for another run (default: 0)").argParser(decimalNumber),
  new Option("--verbose", "log each call to Google"),
];

export const autoApproveOption = new Option("--auto-approve", "do not ask");
export const revealOption = new Option("--reveal", "show configuration values read from Google, which may be secrets");
export const byUserIdOption = new Option("--user-id <id>", "find the account by Play's id");
export const byAndroidIdOption = new Option("--android-id <id>", "find the account by one of its devices");
export const targetOption = repeatable("--target <glob>", "only the accounts that match");
export const switchOption = repeatable("--switch <name=setting>", "settle one of the open questions about Google");

export interface HtmlFlags {
  readonly html?: string;
}

export const htmlOption = new Option("--html <file>", "also write the result to this file, as HTML").argParser(
  htmlFile,
);

/** The flags that `plan` and `apply` both take. */
export interface PlanningFlags extends HtmlFlags, Pick<PlanOptions, "refresh" | "allowRemovals" | "passwords"> {
  readonly target?: string[];
  readonly skipGate?: string[];
}

export const planningOptions = [
  new Option("--refresh <mode>", "which accounts to read from Google (default: all)").choices([
    "all",
    "changed",
    "none",
  ]),
  targetOption,
  new Option("--allow-removals <n>", "let up to this many removals past the guards").argParser(wholeNumber),
  repeatable("--skip-gate <name>", "let this assignment widen without its gate"),
  new Option("--passwords <file>", "a CSV file of password hashes, for manage mode"),
  htmlOption,
];

export function wholeNumber(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, 0 or more.");
}

export function decimalNumber(text: string): number {
  if (/^\d{1,9}(\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a number, 0 or more.");
}

/** Checked before the run, so that a slip neither overwrites a manifest nor shows only after an apply. */
function htmlFile(path: string): string {
  if (!/\.html?$/i.test(path)) throw new InvalidArgumentError("Its name must end in .html.");
  try {
    accessSync(`${dirname(path)}/`, constants.W_OK);
  } catch {
    throw new InvalidArgumentError("Its folder must exist, and be writable.");
  }
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new InvalidArgumentError("That is a folder.");
  return path;
}

function onlyOneManifest(path: string, earlier: string | undefined): string {
  if (earlier === undefined) return path;
  throw new InvalidArgumentError(
    "A run handles one enterprise, so -f stands once. To join files, name their directory.",
  );
}

/** A flag whose values are each parsed, and collected in a list. */
export function repeatable(flag: string, description: string, parse: (text: string) => unknown = String): Option {
  const append = (text: string, earlier: unknown[] = []): unknown[] => [...earlier, parse(text)];
  return new Option(flag, `${description}; may be repeated`).argParser(append);
}

/** Splits `NAME=VALUE` at its first `=`. */
export function splitPair(text: string): [name: string, value: string | undefined] {
  const at = text.indexOf("=");
  return at === -1 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

export type NameAndValue = [name: string, value: string];

export function nameAndValue(text: string): NameAndValue {
  const [name, value] = splitPair(text);
  if (name !== "" && value !== undefined) return [name, value];
  throw new InvalidArgumentError("It must be NAME=VALUE.");
}
