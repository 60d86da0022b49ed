// A CI runner acts on some of what a job prints. GitHub's takes a line that starts with `::`, and `##[` anywhere, and
// Azure's and TeamCity's have forms like the second. The last character of each becomes a `\uXXXX` escape, which
// JSON and double-quoted YAML read back as it was.

const RUNNER_COMMAND = /^[^\S\n]*::|##(?:vso|teamcity)?\[/gm;

export function holdsRunnerCommand(text: string): boolean {
  return text.search(RUNNER_COMMAND) !== -1;
}

export function withoutRunnerCommands(text: string): string {
  if (!text.includes("::") && !text.includes("##")) return text;
  return text.replace(RUNNER_COMMAND, (found) => found.slice(0, -1) + (found.endsWith(":") ? "\\u003a" : "\\u005b"));
}

const LONGEST_MARKER = "##teamcity[".length;

/** Likewise for a text in pieces, where one piece may end in the middle of a command. */
export function* piecesWithoutRunnerCommands(pieces: Iterable<string>): Generator<string> {
  let before = "";
  for (const piece of pieces) {
    const escaped = withoutRunnerCommands(before + piece);
    yield escaped.slice(before.length);
    const line = escaped.slice(escaped.lastIndexOf("\n") + 1).trimStart();
    before = line.length > LONGEST_MARKER ? `x${line.slice(-LONGEST_MARKER)}` : line;
  }
}
