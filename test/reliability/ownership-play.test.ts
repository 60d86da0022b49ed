import { test } from "vitest";
import { expectWalksHold } from "../support/people/walks.js";

const OUTCOMES = [
  "blocked: identifier-taken",
  "blocked: holder-unclear",
  "blocked: source-changed",
  "refused: revoked",
  "refused: stale-plan",
  "token: created",
  "token: existing",
  "token: renewed",
];
const RARE_SEEDS = [56, 170];

test("no Play account passes to the wrong person", () => expectWalksHold("user", OUTCOMES, RARE_SEEDS), 6 * 3_600_000);
