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
/**
 * In 4176 the company moves to a new directory after a name has passed on. In 7382 a leaver returns whose address an
 * admin has changed. In 9704 a newcomer enrols under the name of a rename that was reverted.
 */
const RARE_SEEDS = [56, 170, 4176, 7382, 9704];

test("no Play account passes to the wrong person", () => expectWalksHold("user", OUTCOMES, RARE_SEEDS), 6 * 3_600_000);
