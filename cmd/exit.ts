import { EmmctlError } from "../src/util/errors.js";

export const EXIT = { success: 0, changes: 2, blocked: 3 };

export function usageError(message: string): EmmctlError {
  return new EmmctlError("usage", message);
}

export function noHtml(): EmmctlError {
  return usageError("Only plan, apply, drift, status and show --plan have --format html. Use text, json or markdown.");
}
