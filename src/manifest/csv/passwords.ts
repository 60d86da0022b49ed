import { EMAIL, type PasswordHash } from "../../model/declared.js";
import { Problems } from "../problems.js";
import { headerKey, Table } from "./table.js";

const MAX_CRYPT_ROUNDS = 10_000;

const FUNCTIONS = new Map<string, { name: PasswordHash["hashFunction"]; form: RegExp }>([
  ["md5", { name: "MD5", form: /^[\da-f]{32}$/i }],
  ["sha1", { name: "SHA-1", form: /^[\da-f]{40}$/i }],
  ["crypt", { name: "crypt", form: /^(\$[156]\$[!-~]+|[./\dA-Za-z]{13})$/ }],
]);

/** Hashes by lower-case address. No message quotes the file, since any cell may be a hash in the wrong column. */
export function readPasswords(path: string): Map<string, PasswordHash> {
  const problems = new Problems();
  const columns = ["email", "hashFunction", "hash"] as const;
  const headers = new Map(columns.map((column) => [column, [column]]));
  const table = new Table(path, { headers, required: columns, secret: true }, problems);
  const passwords = new Map<string, PasswordHash>();
  for (const row of table.rows) {
    const email = table.cell(row, "email")?.toLowerCase() ?? "";
    const hash = table.cell(row, "hash") ?? "";
    const known = FUNCTIONS.get(headerKey(table.cell(row, "hashFunction") ?? ""));
    if (!EMAIL.test(email) || passwords.has(email)) {
      problems.error(table.at(row, "email"), "this is not an e-mail address, or an earlier row has it too");
    } else if (!known) {
      problems.error(
        table.at(row, "hashFunction"),
        "Google takes MD5, SHA-1 or crypt; a salted {SSHA} hash will not do",
      );
    } else if (!known.form.test(hash) || Number(/rounds=(\d+)/.exec(hash)?.[1] ?? 0) > MAX_CRYPT_ROUNDS) {
      problems.error(
        table.at(row, "hash"),
        `Google does not take this as ${known.name}: MD5 and SHA-1 are hexadecimal, and crypt has at most 10,000 rounds`,
      );
    } else {
      passwords.set(email, { hashFunction: known.name, hash });
    }
  }
  problems.finish();
  return passwords;
}
