// Shows that the walks can fail: with any one rule of ownership taken out, they find the harm that it prevents.

import { expect, onTestFinished, test, vi } from "vitest";
import * as unread from "../../src/engine/plan/unread.js";
import * as holders from "../../src/identity/holders.js";
import * as judging from "../../src/identity/judge.js";
import * as lookup from "../../src/identity/lookup.js";
import * as revocations from "../../src/identity/revocations.js";
import * as sameHolder from "../../src/identity/same-holder.js";
import { failuresOf } from "../support/people/walks.js";

const MOST_WALKS = 1000;

/** `seed` only saves time: the search begins where it last succeeded. */
const RULES = [
  {
    rule: "a plan is blocked where it is unclear who is meant",
    harm: "passed",
    seed: 102,
    takeOut: () => vi.spyOn(judging, "judge").mockReturnValue(new Map()),
  },
  {
    rule: "an account is reached through its holder, and not its name",
    harm: "passed",
    seed: 86,
    takeOut: () =>
      vi.spyOn(lookup, "sidesNamed").mockImplementation((pairs, name) => {
        const sidesBy = (side) => pairs.find((sides) => sides[side]?.name === name);
        return sidesBy("applied") ?? sidesBy("declared");
      }),
  },
  {
    rule: "a raised generation is a new holder",
    harm: "passed",
    seed: 34,
    takeOut: () => vi.spyOn(sameHolder, "isNewHolder").mockReturnValue(false),
  },
  {
    rule: "the store remembers who left",
    harm: "passed",
    seed: 503,
    takeOut: () =>
      vi.spyOn(holders, "isPresent").mockImplementation(({ standing }) => ["present", "suspended"].includes(standing)),
  },
  {
    rule: "a revocation is remembered",
    harm: "back",
    seed: 42,
    takeOut: () => vi.spyOn(revocations.Revocations.prototype, "ofDevice").mockReturnValue([]),
  },
  {
    rule: "nothing is removed unread",
    harm: "deleted",
    seed: 191,
    takeOut: () => vi.spyOn(unread, "unreadWrites").mockReturnValue(undefined),
  },
];

async function firstFailure(seeds, isWanted = () => true) {
  for await (const failure of failuresOf(seeds)) if (isWanted(failure)) return failure;
  return undefined;
}

test.each(RULES)(
  "the walks fail without the rule that $rule",
  async ({ harm, seed, takeOut }) => {
    const spy = takeOut();
    onTestFinished(() => spy.mockRestore());
    const seeds = Array.from({ length: MOST_WALKS }, (_, index) => seed + index);
    const failure = await firstFailure(seeds, ({ kind }) => kind === harm);
    expect(failure).toBeDefined();
    if (failure.seed !== seed) console.log(`The search would be quicker from seed ${failure.seed}.`);

    spy.mockRestore();
    expect(await firstFailure([failure.seed]), "the same walk, with the rule").toBeUndefined();
  },
  600_000,
);
