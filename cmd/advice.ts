import { shellWord } from "../src/util/shell.js";
import type { GlobalFlags } from "./flags.js";

/** A command to advise. It keeps this run's manifest and sandbox, or else pasting it would act on another fleet. */
export function commandLine({ file, sandbox }: Pick<GlobalFlags, "file" | "sandbox">, command: string): string {
  const fileFlag = file === undefined ? "" : ` -f ${shellWord(file)}`;
  return `emmctl ${command}${sandbox ? " --sandbox" : ""}${fileFlag}`;
}
