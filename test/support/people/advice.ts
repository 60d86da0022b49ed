// Follows a blocker's advice as an admin would, from its message alone. After the line that says what is wrong, each
// line is a *reading*: "If it is ...: ACTION". The admin knows which of them is true, and does what that one says.

import { carryOut } from "./advised-actions.js";
import { Fault } from "./fault.js";

const READING =
  /^ {2}If it is (?:the stored "(?<stored>[^"]+)"(?<hasLeft>, who has left)?[^:]*|someone else): (?<advice>.+)$/;
const ADDRESS_ERRORS = ["alias", "address-taken"];

/** Messages that give no readings, and the action that each comes down to. */
const PLAIN_ADVICE = [
  [/"(.+?)"\)? is an alias/, (name) => `give "${name}" another address`],
  [/than "(.+?)" does. Correct the address/, (name) => `correct "${name}"`],
  [/^"(.+?)" would be replaced before any apply/, (name) => `apply once with the stored "${name}" declared`],
  [/Add (--target \S+) to take/, (flag) => `add ${flag}`],
  [/or (run again with --refresh changed)\.$/, (action) => action],
];

/** A plan's blockers, or the error about an address that stopped it. */
export function obstaclesIn({ result, refusal }) {
  return ADDRESS_ERRORS.includes(refusal?.code) ? [refusal] : (result?.blockers ?? []);
}

/** `apply` runs a whole apply, which some advice asks for. */
export async function followAdvice(walk, obstacles, apply) {
  const advice = obstacles.map((obstacle) => actionsFor(walk, obstacle));
  // All edits are made at once. A command may change what the other blockers say, so after one the admin plans again.
  const withCommand = advice.find((actions) => actions.some((action) => /^(apply|run) /.test(action)));
  for (const action of withCommand ?? new Set(advice.flat())) await carryOut(walk, action, apply);
}

function actionsFor(walk, { code, message }) {
  const [problem, ...lines] = message.split("\n");
  walk.count(`blocked: ${code}`);
  const [pattern, toAction] = PLAIN_ADVICE.find(([each]) => each.test(problem)) ?? [];
  if (pattern) return [toAction(pattern.exec(problem)[1])];

  const entry = walk.repository.entryNamed(/^"(.+?)"/.exec(problem)?.[1]);
  if (!entry) throw new Fault("advice", "the message names no declared account");
  const readings = lines.flatMap((line) => READING.exec(line)?.groups ?? []);
  const reading =
    readings.find((each) => each.stored && personMeantBy(each, walk.truth) === entry.person) ??
    readings.find((each) => !each.stored);
  if (!reading) throw new Fault("advice", `no reading is true of ${entry.person.mark}`);
  return walk.dice.pick(reading.advice.split(", or ")).split(", and ");
}

/** Several people may have left under one name. The last of them is meant. */
function personMeantBy({ stored, hasLeft }, truth) {
  const fitting = truth.people.filter(
    ({ lastShown }) => lastShown?.name === stored && lastShown.isPresent === !hasLeft,
  );
  return fitting.toSorted((a, b) => b.lastShown.at - a.lastShown.at)[0];
}
