import type { Change } from "../../model/report.js";
import type { Line, Sign } from "../lines.js";

/** How much a group matters, the most first. */
export type Weight = "removal" | "losesApps" | "change" | "record";

/** What is said of changes that are alike. */
export interface Wording {
  readonly sign: Sign;
  readonly weight: Weight;
  /** Given whom it is about, as "3 devices" or "device ana/phone". */
  readonly headline: (who: string) => string;
  /** A few words for a reader who sees only the title. */
  readonly alarm?: string;
  readonly details: readonly Line[];
}

/** A way to tell changes: as what an apply will do, or as what happened at Google. */
export interface Telling {
  /** The change with only what will be shown of it. Changes that then read the same are one group. */
  readonly reduce: (change: Change) => Change;
  /** For a group of `size` reduced changes like this one. */
  readonly word: (change: Change, size: number) => Wording;
  /** What one change is called, and one whose weight is `removal`. */
  readonly nouns: { readonly change: string; readonly removal: string };
}
