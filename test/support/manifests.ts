import { join } from "node:path";
import { readManifest } from "../../src/manifest/load.js";
import { scratch } from "./cli.js";

export const HEAD = "version: 1\nenterprise: { id: LC1, identifierSalt: 0123456789abcdef }\n";

/** `files` is a folder's content, or the text that follows the two lines of `HEAD`. */
export function load(files) {
  return readManifest(typeof files === "string" ? join(scratch({ "m.yaml": HEAD + files }), "m.yaml") : scratch(files));
}

/** The message that loading fails with, less the scratch folder's path. */
export function failure(files) {
  try {
    load(files);
  } catch (error) {
    if (!error.code) throw error;
    return error.message.replace(/\S*emmctl-test-\w+\//g, "");
  }
  throw new Error("the manifest loaded");
}

export const utf16 = (text, bom = "\ufeff") => Buffer.from(bom + text, "utf16le");
