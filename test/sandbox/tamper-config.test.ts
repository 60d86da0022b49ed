import { expect, test } from "vitest";
import { CHAT, fleet } from "../support/fleet.js";
import { playOf } from "../support/play-reader.js";

const APPLIED = { kept: "yes", old: 1, store: "0101" };

async function configured() {
  const f = await fleet();
  const productSets = { till: { apps: { [CHAT]: { config: APPLIED } } } };
  await f.givenApplied({ productSets, accounts: { ana: { productSet: "till" } } }, { ana: ["a1", "a2"] });
  const userId = await f.userId("ana");
  const configOf = async (androidId) => {
    const { policy } = await playOf(f).getPolicy({ userId, androidId });
    return Object.fromEntries(policy.apps[0].config.map(({ key, value }) => [key, value]));
  };
  return { f, configOf };
}

test("tamper keeps texts, integers and booleans apart, and apply mends the drift", async () => {
  const { f, configOf } = await configured();
  const flags = "--set-text store=7 --set-text q=a=b --set-integer port=-7 --set-boolean on=false --unset old";
  await f.expectSuccess(`sandbox tamper ana --android-id a1 --app ${CHAT} ${flags}`);
  expect(await configOf("a1")).toEqual({ kept: "yes", store: "7", q: "a=b", port: -7, on: false });
  expect(await configOf("a2")).toEqual(APPLIED);
  await f.expectDrift();
  await f.applyAndExpectEmptyPlan();
  expect(await configOf("a1")).toEqual(APPLIED);
});

test("tamper refuses a bad edit of a configuration, and changes nothing", async () => {
  const { f, configOf } = await configured();
  for (const [words, message] of [
    ["ana --set-text a=b", "--app PACKAGE"],
    [`ana --app ${CHAT}`, "--app goes with"],
    [`--app ${CHAT} --set-text a=b`, "Name the account"],
    [`ana --app ${CHAT} --set-text a`, "NAME=VALUE"],
    [`ana --app ${CHAT} --set-integer a=1.5`, "32 bits"],
    [`ana --app ${CHAT} --set-integer a=2147483648`, "32 bits"],
    [`ana --app ${CHAT} --set-boolean a=yes`, "true or false"],
    [`ana --app ${CHAT} --set-text old=b --unset old`, "given twice"],
    [`ana --app ${CHAT} --set-text a=b --unset nope`, 'no key "nope"'],
    ["ana --app com.example.other --set-text a=b", "No chosen device has"],
  ]) {
    expect(await f.expectRefusal(`sandbox tamper ${words}`), words).toContain(message);
  }
  expect(await configOf("a1")).toEqual(APPLIED);
});
