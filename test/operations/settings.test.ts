import { expect, test } from "vitest";
import { NO_CEILING } from "../../src/google/http/pacer.js";
import { readSettings } from "../../src/operations/session/settings.js";

test.each([
  ["Google", {}, 200],
  ["a stand-in, which may play a quota", { env: { EMMCTL_API_URL: "http://127.0.0.1:8585" } }, 200],
  ["the sandbox", { sandbox: true }, NO_CEILING],
  ["the sandbox, with a rate given", { sandbox: true, rate: 5 }, 5],
])("the rate against %s", (_, options, rate) => {
  expect(readSettings("LC1", undefined, { env: {}, ...options }).rate).toBe(rate);
});
