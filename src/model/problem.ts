import { EmmctlError } from "./errors.js";
import { count, printable } from "./text.js";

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
    super("invalid-file", `${problems.map(formatProblem).join("\n\n")}\n\n${count(errors, "error")} found.`);
    this.problems = problems;
  }
}

export function formatProblem(problem: Problem): string {
  const label = problem.severity === "warning" ? "warning: " : "";
  const head = printable(`${problem.file}:${problem.line}:${problem.column}: ${label}${problem.message}`);
  return problem.excerpt === "" ? head : `${head}\n${problem.excerpt}`;
}
