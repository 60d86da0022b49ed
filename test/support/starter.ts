import { readFileSync, writeFileSync } from "node:fs";

/** Does what the comments in `init`'s starter say: declares its example account and, if asked, that account's device. */
export function takeUpExample(file, { withDevice = false } = {}) {
  const examples = withDevice ? /^# (?=accounts:| )/gm : /^# (?=accounts:| +first-user| +productSet)/gm;
  writeFileSync(file, readFileSync(file, "utf8").replace("accounts: {}\n", "").replace(examples, ""));
}
