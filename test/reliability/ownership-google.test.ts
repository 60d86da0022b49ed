import { test } from "vitest";
import { expectWalksHold } from "../support/people/walks.js";

const OUTCOMES = [
  "blocked: address-in-use",
  "blocked: address-taken",
  "blocked: source-changed",
  "refused: stale-plan",
];

/**
 * In 361 a blocker advises on a rename that a crash left half done. In 3027 a newcomer gets the name and the address of
 * someone whose new name was a leaver's.
 */
const RARE_SEEDS = [53, 187, 361, 3027];

test("no Google user passes to the wrong person", () => expectWalksHold("google", OUTCOMES, RARE_SEEDS), 6 * 3_600_000);
