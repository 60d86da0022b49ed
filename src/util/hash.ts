import { createHash } from "node:crypto";

/** Of one text, or of its pieces. */
export function sha256(text: string | Iterable<string>): string {
  const hash = createHash("sha256");
  for (const piece of typeof text === "string" ? [text] : text) hash.update(piece);
  return hash.digest("hex");
}
