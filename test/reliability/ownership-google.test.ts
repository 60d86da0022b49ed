import { test } from "vitest";
import { expectWalksHold } from "../support/people/walks.js";

const OUTCOMES = [
  "blocked: address-in-use",
  "blocked: address-taken",
  "blocked: source-changed",
  "refused: stale-plan",
];

/** In this walk, an account whose name is its address is declared under an alias. */
const RARE_SEEDS = [1845];

test("no Google user passes to the wrong person", () => expectWalksHold("google", OUTCOMES, RARE_SEEDS), 6 * 3_600_000);
