// Finds secrets in a text without having them. For each length that one has, a window slides over the text, and where
// its checksum is a secret's, its digest decides.

import type { AppliedState, SecretValue } from "../model/applied.js";
import { cached } from "../util/collections.js";
import { TextMap } from "../util/text-map.js";

export type Description = Pick<SecretValue, "digest" | "spellings">;

const CHECKSUMS = 256;

export function checksumOf(text: string): number {
  let sum = 0;
  for (let index = 0; index < text.length; index++) sum += text.charCodeAt(index);
  return sum % CHECKSUMS;
}

export class SecretFinder {
  readonly #digests = new Set<string>();
  readonly #checksumsByLength = new Map<number, Set<number>>();
  readonly #answers = new TextMap<boolean>();

  constructor(
    private readonly digestOf: (text: string) => string,
    secrets: readonly Description[],
  ) {
    for (const { digest, spellings } of secrets) {
      this.#digests.add(digest);
      for (const [length, checksum, ofSpelling] of spellings) {
        cached(this.#checksumsByLength, length, () => new Set()).add(checksum);
        this.#digests.add(ofSpelling);
      }
    }
  }

  /** One that has no spellings is found only as the whole text. */
  isIn(text: string): boolean {
    if (this.#digests.size === 0) return false;
    return cached(this.#answers, text, () => {
      if (this.#isSecret(text)) return true;
      return [...this.#checksumsByLength].some(([length, checksums]) => this.#hasWindow(text, length, checksums));
    });
  }

  #hasWindow(text: string, length: number, checksums: ReadonlySet<number>): boolean {
    let sum = 0;
    for (let end = 1; end <= text.length; end++) {
      const start = end - length;
      sum += text.charCodeAt(end - 1) - (start > 0 ? text.charCodeAt(start - 1) : 0);
      if (start >= 0 && checksums.has(sum % CHECKSUMS) && this.#isSecret(text.slice(start, end))) return true;
    }
    return false;
  }

  #isSecret(text: string): boolean {
    return this.#digests.has(this.digestOf(text));
  }
}

/** Of the values that an earlier release sent, the store has only the digests in the devices' rows. */
export function valuesEverSent({
  secretValues,
  devices,
}: Pick<AppliedState, "secretValues" | "devices">): SecretValue[] {
  const values = new Map(secretValues.map((value) => [value.digest + value.variable, value]));
  for (const rows of devices.values()) {
    for (const [variable, digest] of rows.flatMap(({ digests }) => digests)) {
      cached(values, digest + variable, () => ({ variable, digest, sentAt: "", spellings: [] }));
    }
  }
  return [...values.values()];
}
