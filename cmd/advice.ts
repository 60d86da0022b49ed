import { shellWord } from "../src/util/shell.js";
import type { GlobalFlags } from "./flags.js";

/** A command to advise. It keeps this run's manifest and sandbox, or else pasting it would act on another fleet. */
export function commandLine({ file, sandbox }: Pick<GlobalFlags, "file" | "sandbox">, command: string): string {
  const fileFlag = file === undefined ? "" : ` -f ${shellWord(file)}`;
  return `emmctl ${command}${sandbox ? " --sandbox" : ""}${fileFlag}`;
}

/** The library knows nothing of flags, so they are added here to each command that its message advises. */
export function withOwnFlags(flags: Pick<GlobalFlags, "file" | "sandbox">, message: string): string {
  return message.replace(/`emmctl (?!init\b)([^`\n]+)`/g, (_, command: string) => `\`${commandLine(flags, command)}\``);
}
