// With `--format json`, the last line of stderr tells a script what failed.

import type { Output } from "./io.js";

export interface Failure {
  readonly code: string;
  readonly message: string;
}

/** The control characters that JSON leaves bare. */
const BARE_CONTROL = /\p{Cc}/gu;

/** It goes by the words themselves, since the failure may be that they could not be parsed. */
export function writeFailureLine(stderr: Output, argv: readonly string[], { code, message }: Failure): void {
  const formats = argv.flatMap(
    (word, index) => (word === "--format" ? argv[index + 1] : /^--format=(.*)/.exec(word)?.[1]) ?? [],
  );
  if (formats.at(-1) === "json")
    stderr.write(`${JSON.stringify({ error: { code, message } }).replace(BARE_CONTROL, "?")}\n`);
}
