import { digits } from "../util/text.js";

export const LIMITS = {
  /** For one file, and for all of a manifest's files together. */
  bytes: 64 * 1024 * 1024,
  /** For a file that `$file` names. */
  includedBytes: 1024 * 1024,
  accounts: 250_000,
  nesting: 64,
  /** What one alias stands for, and what all of a file's aliases do. */
  valuesPerAlias: 10_000,
  aliasedValues: 5_000_000,
  /** What the parser has to hold at once: everything but a block-style `accounts:`, which is read in pieces. */
  tokens: 1_000_000,
  csvRows: 1_000_000,
  csvCells: 10_000_000,
  problems: 10_000,
} as const;

export const TOO_DEEP = `nested deeper than the limit of ${LIMITS.nesting} levels`;
export const TOO_MANY_ACCOUNTS = `more than the limit of ${digits(LIMITS.accounts)} accounts. Split them between enterprises`;
export const TOO_MANY_TOKENS =
  `over the limit of ${digits(LIMITS.tokens)} YAML tokens in one piece. Write "accounts:" in block style, ` +
  "which has no such limit, or split the file";
