// Builds the commands and flags that we advise. A person pastes them into a shell, so users' text in them is quoted.
// A message has each command in backticks, where `adviseWith` finds it.

import { printable } from "./text.js";

/** A run's `-f` and `--sandbox`. Without them, an advised command would act on another fleet. */
export interface AdviceFlags {
  readonly file?: string;
  readonly sandbox?: boolean;
}

/** `adviseWith`, for one run's flags. */
export type Advise = (message: string) => string;

export function shellWord(text: string): string {
  if (/^[\w./][\w./@:+=-]*$/.test(text)) return text;
  // The quotes are closed before a `[`, or `#` and `[` together would be escaped for a CI runner's sake.
  return `'${text.replaceAll("'", "'\\''").replace(/(##\w*)\[/g, "$1''[")}'`;
}

export function flag(name: string, value: string): string {
  return `${name} ${shellWord(value)}`;
}

/** `flags` are emmctl's own words, or come from `flag`. */
export function commandLine(command: string, argument?: string, ...flags: string[]): string {
  const own = argument === undefined ? [] : [shellWord(argument)];
  const words = argument?.startsWith("-") ? [...flags, "--", ...own] : [...own, ...flags];
  return ["emmctl", command, ...words].join(" ");
}

const WORD = /(?:'[^'\n]*'|\\'|[^\s'`\\])+/.source;

export function withFlags(line: string, { file, sandbox }: AdviceFlags): string {
  const words = [...(line.match(new RegExp(WORD, "g")) ?? [])];
  if (words[1] === "init" || words.includes("--help")) return line;
  const added = [...(sandbox ? ["--sandbox"] : []), ...(file === undefined ? [] : [flag("-f", printable(file))])];
  return words.toSpliced(words.includes("--") ? words.indexOf("--") : words.length, 0, ...added).join(" ");
}

/** A user's text stands in quotes, and is matched first so that a command inside it is left as it is. */
const QUOTED_OR_COMMAND = new RegExp(`"(?:[^"\\\\\\n]|\\\\.)*"|(?<= )(?=')${WORD}|\`(emmctl(?:\\s+${WORD})+)\``, "g");

/** The library knows nothing of flags, so they are added afterwards to each command that a message advises. */
export function adviseWith(flags: AdviceFlags, message: string): string {
  if ((flags.file === undefined && !flags.sandbox) || !message.includes("`emmctl")) return message;
  return message.replace(QUOTED_OR_COMMAND, (whole, line?: string) => (line ? `\`${withFlags(line, flags)}\`` : whole));
}
