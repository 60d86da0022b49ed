// Finds the enterprise of a manifest that does not load, so that a typo elsewhere stops no emergency.

import { isMap, parseDocument } from "yaml";
import { ENTERPRISE_ID, type EnterpriseSettings } from "../model/declared.js";
import { findReadableFiles, orNothing } from "./files.js";
import { readDamagedText } from "./read-text.js";

export type SalvagedEnterprise = Pick<EnterpriseSettings, "id" | "identifierSalt">;

/** As a key at the start of a line, or else in a flow map or in JSON. A comment does not count. */
const KEYS = [
  /^["']?enterprise["']?[ \t]*:/gm,
  /(?<=^(?:[^#\n]{0,2000}[{,])?[ \t]{0,40})["']?enterprise["']?[ \t]*:/gm,
];
const LONGEST_BLOCK = 20_000;
const MOST_KEYS_TRIED = 20;

/** Undefined if the files name none, or several. */
export function salvageEnterprise(path: string): SalvagedEnterprise | undefined {
  const texts = findReadableFiles(path).map((file) => orNothing(file, () => readDamagedText(file)) ?? "");
  for (const key of KEYS) {
    const found = texts.flatMap((text) => enterprisesIn(text, key));
    if (found.length > 0) return new Set(found.map(({ id }) => id)).size === 1 ? found[0] : undefined;
  }
  return undefined;
}

function enterprisesIn(text: string, key: RegExp): SalvagedEnterprise[] {
  return [...text.matchAll(key)].slice(0, MOST_KEYS_TRIED).flatMap(({ index }) => {
    // The parser keeps what it has read before a mistake. With this schema every scalar keeps its spelling.
    const rest = text.slice(index, index + LONGEST_BLOCK);
    const { contents } = parseDocument(rest, { schema: "failsafe", logLevel: "silent", prettyErrors: false });
    const block = isMap(contents) ? contents.items[0]?.value : undefined;
    const [id, salt] = isMap(block) ? [block.get("id"), block.get("identifierSalt")] : [];
    if (typeof id !== "string" || !ENTERPRISE_ID.test(id)) return [];
    return { id, identifierSalt: typeof salt === "string" ? salt : "" };
  });
}
