// A drift check's changes are the repairs that an apply would make: where someone added an app at Google, the change
// removes it. People want to know what happened, so this file turns each change round.

import type { Change, FieldChange } from "../../model/report.js";
import { cached } from "../../util/collections.js";
import { count, printable } from "../../util/text.js";
import { type Line, remark } from "../lines.js";
import { fieldLines, isWholeApp } from "./fields.js";
import type { Telling, Wording } from "./wording.js";

type Event = "gone" | "notLockedOut" | "enrolled" | "noticed" | "edited";

const OPPOSITE = { add: "remove", remove: "add", change: "change" } as const;
const OTHER_SIDE = { before: "after", after: "before" } as const;
const NO_FIELDS: readonly FieldChange[] = [];
/** Many changes share one list of fields, and should go on sharing it. */
const reversedLists = new WeakMap<readonly FieldChange[], readonly FieldChange[]>();

/** Tells what happened at Google. */
export const AS_HAPPENED: Telling = { reduce, word, nouns: { change: "difference", removal: "deletion" } };

function eventOf({ action, cause, kind, fields }: Change): Event {
  if (action === "lockOut") return "notLockedOut";
  if (cause === "enrolled") return "enrolled";
  if (action === "create" || action === "replace") return "gone";
  if (action !== "record") return "edited";
  const hasLostItsUser = kind === "account" && fields.some(({ path, op }) => path[0] === "userId" && op === "remove");
  const hasAnotherUser = fields.some(({ path, op }) => path[0] === "email" && op === "add");
  return hasLostItsUser && !hasAnotherUser ? "gone" : "noticed";
}

function reduce(change: Change): Change {
  // Which layers an apply would move is no part of what happened.
  const plain = { ...change, behind: undefined, removal: undefined, devices: undefined };
  switch (eventOf(change)) {
    case "gone":
      return { ...plain, action: "create", fields: NO_FIELDS, note: undefined };
    case "enrolled":
      return { ...plain, fields: NO_FIELDS };
    case "edited":
      return { ...plain, fields: cached(reversedLists, change.fields, () => reversed(change.fields)) };
    // The fields of a record already lead from what was applied to what Google has.
    case "noticed":
    case "notLockedOut":
      return plain;
  }
}

function reversed(fields: readonly FieldChange[]): FieldChange[] {
  const lostApps = fields.filter((field) => isWholeApp(field) && field.op === "add").map(({ path }) => path[1]);
  const isOfLostApp = ({ path }: FieldChange): boolean =>
    path[0] === "apps" && path.length > 2 && lostApps.includes(path[1]);
  return fields
    .filter((field) => !isOfLostApp(field) && !isUnfinishedWork(field))
    .map(({ path, op, before, after, described }) => ({
      path,
      op: OPPOSITE[op],
      before: after,
      after: before,
      described: described?.map((side) => OTHER_SIDE[side]),
    }));
}

/** What emmctl has still to do, which nobody at Google undid. */
function isUnfinishedWork({ path, after }: FieldChange): boolean {
  return path[0] === "uninstall" || (path[0] === "state" && after === "enabled");
}

function word(change: Change, size: number): Wording {
  const note = change.note ? [remark(printable(change.note))] : [];
  const [they, have] = size === 1 ? ["It", "has"] : ["They", "have"];
  switch (eventOf(change)) {
    case "gone": {
      const cutOff = `${size === 1 ? "Its" : "Their"} devices are cut off from work apps, and have to enrol again.`;
      return {
        sign: "-",
        weight: "removal",
        headline: (who) => `deleted at Google: ${who}`,
        details: [remark(cutOff, "!")],
      };
    }
    case "notLockedOut":
      return {
        sign: "!",
        weight: "losesApps",
        headline: (who) => `${change.cause === "enrolled" ? "enrolled, and " : ""}not locked out: ${who}`,
        details: [
          ...accessLines(change.fields, `${they} ${have}`),
          ...note,
          remark("The next apply makes the lock-out."),
        ],
      };
    case "enrolled":
      return {
        sign: "+",
        weight: "record",
        headline: (who) => `newly enrolled: ${who}`,
        details: change.action === "record" ? note : [remark(`${they} will be set up by the next apply.`)],
      };
    case "noticed":
    case "edited":
      return wordEdit(change, size, note);
  }
}

function wordEdit({ fields }: Change, size: number, note: readonly Line[]): Wording {
  const lost = fields.filter((field) => isWholeApp(field) && field.op === "remove").map(({ path }) => path[1] ?? "");
  const hasLost = size === 1 ? "This device has lost" : `${count(size, "device")} have lost`;
  return {
    sign: "~",
    weight: lost.length > 0 ? "losesApps" : "change",
    headline: (who) => `changed at Google: ${who}`,
    alarm: lost.length > 0 ? "apps were taken away" : undefined,
    details: [...fieldLines(fields), ...note, ...lost.map((app) => remark(`${hasLost} ${printable(app)}.`, "!"))],
  };
}

/** What a lock-out would take. The change does not say whether the device always had it, or was given it again. */
function accessLines(fields: readonly FieldChange[], theyHave: string): Line[] {
  const access = fields.flatMap((field) => {
    const [name, app = ""] = field.path;
    if (isWholeApp(field)) return app;
    if (name === "availability" && field.before === "all") return "the public store";
    return name === "state" ? "access to Google's services" : [];
  });
  return access.length > 0 ? [remark(printable(`${theyHave} ${access.join(", ")}.`))] : [];
}
