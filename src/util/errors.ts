/** A failure that a person can act on: the message says where, what, and what to do. */
export class EmmctlError extends Error {
  override readonly name: string = "EmmctlError";

  /** Stable, for programs; the message is for people and may be reworded. */
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  // A refused connection to a name with several addresses has its text only in the inner errors.
  if (error instanceof AggregateError && error.message === "") return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a Node, Postgres or emmctl error. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

/** Node's codes for a certificate that no trusted authority has signed. */
export const UNTRUSTED_CERTIFICATE =
  /SELF_SIGNED_CERT|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|^CERT_(UNTRUSTED|SIGNATURE_FAILURE)$/;

const FILE_FAULTS = new Map([
  ["ENOENT", "there is no such file or folder"],
  ["EACCES", "permission denied"],
  ["EISDIR", "it is a folder"],
  ["ENOTDIR", "a part of the path is not a folder"],
  ["ELOOP", "its links form a loop"],
  ["EEXIST", "a file of that name is in the way"],
]);

export function fileError(verb: "read" | "write", path: string, error: unknown): EmmctlError {
  if (["ENOSPC", "EDQUOT"].includes(codeOf(error) ?? "")) {
    return new EmmctlError("file", `cannot ${verb} ${path}: the disk is full. Make room on it, and run again.`);
  }
  const reason = FILE_FAULTS.get(codeOf(error) ?? "") ?? messageOf(error);
  return new EmmctlError("file", `cannot ${verb} ${path}: ${reason}. Check the path and its permissions.`);
}

export function interrupted(): EmmctlError {
  return new EmmctlError("interrupted", "Interrupted.");
}

export function declined(): EmmctlError {
  return new EmmctlError("declined", "Cancelled. Nothing was changed.");
}
