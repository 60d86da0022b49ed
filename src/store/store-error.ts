import { codeOf, EmmctlError, messageOf } from "../util/errors.js";

const ADVICE = new Map([
  ["42501", "Grant the role the rights that docs/gitops.md lists."],
  ["25006", "This command writes, so it needs a role and a server that are not read-only."],
  ["23505", "Another run has just stored the same name or id. Run again."],
  ["28P01", "Check the user and password in EMMCTL_DATABASE_URL."],
  ["3D000", "Create the database, or correct its name in EMMCTL_DATABASE_URL."],
]);

export function storeError(description: string, error: unknown, otherwise: string): EmmctlError {
  if (error instanceof EmmctlError) return error;
  const advice = ADVICE.get(codeOf(error) ?? "") ?? otherwise;
  return new EmmctlError(
    "store",
    `The store (${description}) failed: ${messageOf(error).replace(/\.$/, "")}. ${advice}`,
  );
}
