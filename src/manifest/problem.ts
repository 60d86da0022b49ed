import type { Notice } from "../model/report.js";
import { groupBy } from "../util/collections.js";
import { EmmctlError } from "../util/errors.js";
import { aFew, count, printable } from "../util/text.js";

/** A mistake in a file, or a warning about one. Lines and columns count from 1. */
export interface Problem {
  readonly severity: "error" | "warning";
  readonly message: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The source line with a caret under it, and the same for any second place. */
  readonly excerpt: string;
}

/** Every mistake that was found in a manifest or a table. */
export class InvalidFileError extends EmmctlError {
  override readonly name: string = "InvalidFileError";
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const errors = problems.filter((problem) => problem.severity === "error").length;
    super(
      "invalid-file",
      `${foldRepeats(problems).map(formatProblem).join("\n\n")}\n\n${count(errors, "error")} found.`,
    );
    this.problems = problems;
  }
}

const MOST_REPEATS_SHOWN = 3;

/** One wrong column is one mistake, however many rows have it: the first stands for the rest, and names their lines. */
export function foldRepeats(problems: readonly Problem[]): Problem[] {
  const alike = groupBy(problems, ({ file, message }) => `${file}\n${message}`);
  return problems.flatMap((problem) => {
    const all = alike.get(`${problem.file}\n${problem.message}`) ?? [];
    if (all.length <= MOST_REPEATS_SHOWN) return problem;
    if (problem !== all[0]) return [];
    const lines = all.slice(1).map(({ line }) => String(line));
    return { ...problem, message: `${problem.message} (also on lines ${aFew(lines)})` };
  });
}

export function formatProblem(problem: Problem): string {
  const label = problem.severity === "warning" ? "warning: " : "";
  const head = printable(`${problem.file}:${problem.line}:${problem.column}: ${label}${problem.message}`);
  return problem.excerpt === "" ? head : `${head}\n${problem.excerpt}`;
}

/** For a command that goes on without the manifest. It has only the first mistake, to leave room for the result. */
export function warnOfFault(fault: EmmctlError): Notice {
  const errors = fault instanceof InvalidFileError ? fault.problems.filter(({ severity }) => severity === "error") : [];
  const [first] = errors;
  const detail = first ? `${first.file}:${first.line}:${first.column}: ${first.message}` : fault.message;
  const rest = errors.length > 1 ? `\n  \`emmctl validate\` shows ${count(errors.length - 1, "more error")}.` : "";
  const message = `The manifest does not load, so this goes by what was last applied.\n  ${detail}${rest}`;
  return { code: "manifest-unloadable", message };
}
