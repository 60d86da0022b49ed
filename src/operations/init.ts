import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ENTERPRISE_ID } from "../model/declared.js";
import { EmmctlError, fileError } from "../util/errors.js";
import { quote } from "../util/text.js";

/** Writes `emmctl.yaml` with a new salt into `folder`, and returns its path. It never overwrites. */
export function initManifest(folder: string, enterpriseId: string): string {
  if (!ENTERPRISE_ID.test(enterpriseId)) {
    throw new EmmctlError("usage", `${quote(enterpriseId)} is not an enterprise id. One looks like LC01abcdef.`);
  }
  const path = join(folder, "emmctl.yaml");
  if (existsSync(path)) {
    throw new EmmctlError("file", `${path} exists, and its salt must not be lost. Edit it, or name another folder.`);
  }
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path, starter(enterpriseId), { flag: "wx" });
  } catch (error) {
    throw fileError("write", path, error);
  }
  return path;
}

/** Its account is only a comment, so that adopting a fleet does not create an example at Google as well. */
function starter(enterpriseId: string): string {
  return `version: 1
enterprise:
  id: "${enterpriseId}"
  # Never change this. With it, emmctl can find its accounts at Google again if its database is lost.
  identifierSalt: "${randomBytes(16).toString("hex")}"

# A product set is a list of apps, with their settings, to give to devices.
productSets:
  base:
    apps:
      com.android.chrome: { install: forced }

accounts: {}
# An apply creates each account at Google. For a first one, put these three lines in place of the one above:
#
# accounts:
#   first-user:
#     productSet: base
#
# Each device that enrols under it gets the product set. To allow only some, list them under the account:
#
#     devices:
#       phone: { androidId: "3a1f00c2d4e5b6a7" }
`;
}
