// Finds the enterprise of a manifest that does not load, so that a typo elsewhere stops no emergency.

import { isMap, parseDocument } from "yaml";
import { ENTERPRISE_ID, type EnterpriseSettings } from "../model/declared.js";
import { findReadableFiles, orNothing } from "./files.js";
import { readDamagedText } from "./read-text.js";

export type SalvagedEnterprise = Pick<EnterpriseSettings, "id" | "identifierSalt">;

const TOP_KEY = /^["']?enterprise["']?[ \t]*:/gm;
/** In a flow map, in JSON, or indented. A comment does not count. */
const INNER_KEY = /(?<=^(?:[^#\n]{0,2000}[{,])?[ \t]{0,40})["']?enterprise["']?[ \t]*:/gm;
const LONGEST_BLOCK = 20_000;
const MOST_KEYS_TRIED = 20;

/** Undefined if the files name none, or several. */
export function salvageEnterprise(path: string): SalvagedEnterprise | undefined {
  const texts = findReadableFiles(path).map((file) => orNothing(file, () => readDamagedText(file)) ?? "");
  const atTop = texts.flatMap((text) => enterprisesIn(text, TOP_KEY));
  // An app may have a setting of that name, but not one with a salt.
  const inner = (): SalvagedEnterprise[] =>
    texts.flatMap((text) => enterprisesIn(text, INNER_KEY)).filter(({ identifierSalt }) => identifierSalt !== "");
  const found = atTop.length > 0 ? atTop : inner();
  return new Set(found.map(({ id }) => id)).size === 1 ? found[0] : undefined;
}

function enterprisesIn(text: string, key: RegExp): SalvagedEnterprise[] {
  return [...text.matchAll(key)].slice(0, MOST_KEYS_TRIED).flatMap((match) => {
    const start = match.index + match[0].length;
    // The parser keeps what it has read before a mistake. With this schema every scalar keeps its spelling.
    const options = { schema: "failsafe", logLevel: "silent", prettyErrors: false } as const;
    const { contents } = parseDocument(`enterprise: ${text.slice(start, start + LONGEST_BLOCK)}`, options);
    const block = isMap(contents) ? contents.items[0]?.value : undefined;
    const [id, salt] = isMap(block) ? [block.get("id"), block.get("identifierSalt")] : [];
    if (typeof id !== "string" || !ENTERPRISE_ID.test(id)) return [];
    return { id, identifierSalt: typeof salt === "string" ? salt : "" };
  });
}
