/** One finding of `doctor` or `probe`. A message that is not `ok` says how to mend it. */
export interface Check {
  readonly name: string;
  readonly status: "ok" | "warning" | "failed" | "skipped";
  readonly message: string;
}
