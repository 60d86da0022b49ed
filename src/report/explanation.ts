import type { Explanation } from "../model/explanation.js";
import { JsonWriter } from "../util/json-writer.js";
import { printable } from "../util/text.js";
import { renderJson } from "./json.js";

/** Several accounts get one line each. */
export function* explanationJson({ accounts, ...head }: Explanation): Generator<string> {
  if (accounts.length <= 1) {
    yield* renderJson({ ...head, accounts });
    return;
  }
  const writer = new JsonWriter({ escape: printable });
  yield `${printable(JSON.stringify(head)).slice(0, -1)},"accounts":[`;
  for (const [index, account] of accounts.entries()) {
    yield index === 0 ? "\n" : ",\n";
    yield* writer.pieces(account);
  }
  yield "\n]}\n";
}
