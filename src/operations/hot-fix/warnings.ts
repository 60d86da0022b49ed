// Says what a hot fix does not keep, and what to do about it. One cause is one warning, however many devices it concerns.

import type { Change, Notice } from "../../model/report.js";
import { groupBy } from "../../util/collections.js";
import { aFew, allOrAFew, count, printable } from "../../util/text.js";
import type { UnreachedDevice } from "./edited-devices.js";
import type { KeptEdit, Write } from "./keep-edit.js";
import { describePath } from "./paths.js";

const LEFT_OUT = "These edits are left out, so an apply overwrites them.";

const OF_WRITES: Record<Write["why"], Notice> = {
  hidden: {
    code: "edit-hidden",
    message: `${LEFT_OUT} A value read from Google may be a secret. If these are not, run again with --reveal.`,
  },
  secret: {
    code: "edit-secret",
    message: `${LEFT_OUT} Each is a secret, or is where $env stands or stood. To keep one, put its value in an environment variable, and give the key that with $env.`,
  },
  inexpressible: {
    code: "edit-inexpressible",
    message: `${LEFT_OUT} No layer can state what Google has there. To keep that, change the devices' own product sets.`,
  },
  gated: {
    code: "edit-inexpressible",
    message: `${LEFT_OUT} A gate needs the devices' reports. To keep those off, take the devices out of the assignment that has the gate.`,
  },
  unapplied: {
    code: "manifest-not-applied",
    message: "The manifest has edits that are not applied yet. They are no drift, so an apply still writes them.",
  },
};

export function warnOfWrites(edits: readonly KeptEdit[]): Notice[] {
  const all = edits.flatMap(({ device, writes }) => writes.map((write) => ({ ...write, label: labelOf(device) })));
  return [...groupBy(all, ({ why }) => why)].flatMap(([why, own]) => {
    const parts = [...groupBy(own, ({ path }) => describePath(path))].map(([part, on]) => ({
      part,
      labels: on.map(({ label }) => label),
    }));
    const lines = [...groupBy(parts, ({ labels }) => labels.join("\n")).values()].map(
      (same) => `\n  ${same.map(({ part }) => part).join(", ")}, on ${named(same[0]?.labels ?? [], "device")}`,
    );
    return { code: OF_WRITES[why].code, message: OF_WRITES[why].message + lines.join("") };
  });
}

const OF_UNREACHED: Record<UnreachedDevice["why"], string> = {
  lockedOut:
    "No assignment reaches a device that is locked out, so an apply locks it out again. To let one in, declare it " +
    "with a product set or, if it was revoked, run `emmctl revoke --undo`. Apply, and make the edit again.",
  undeclared:
    "The manifest no longer declares these devices under their accounts, so no assignment reaches them. To keep " +
    "their edits, declare them, and run this again.",
  unmanaged: "The manifest no longer gives these devices a product set, so an apply leaves their policies as they are.",
  unread:
    "These devices have a hot fix that the manifest no longer declares, so an apply undoes it. To keep it, run this " +
    "again without --target.",
};

export function warnOfUnreached(devices: readonly UnreachedDevice[]): Notice[] {
  return [...groupBy(devices, ({ why }) => why)].map(([why, own]) => ({
    code: "edit-unreached",
    message: `Left out: ${named(own.map(labelOf), "device")}. ${OF_UNREACHED[why]}`,
  }));
}

export function warnOfOtherDrift(changes: readonly Change[]): Notice[] {
  const explain = (change: Change): string | undefined =>
    change.kind === "device" ? explainDevice(change) : explainAccount(change);
  return [...groupBy(changes, explain)].flatMap(([explanation, own]) => {
    if (explanation === undefined) return [];
    const labels = own.map(({ account, device: name, androidId }) => labelOf({ account, name, androidId }));
    const noun = own[0]?.kind === "device" ? "device" : "account";
    return { code: "drift-not-policy", message: `No policy edit, so left out: ${named(labels, noun)}. ${explanation}` };
  });
}

function explainAccount({ action, fields, note }: Change): string {
  if (action === "create" || action === "replace") {
    return "Google no longer has them, and an apply creates them again. If that is not meant, take them out of the manifest.";
  }
  const changed = `At Google, ${fields.map(({ path }) => path.join(".")).join(", ")} changed`;
  if (action === "record") return `${note ?? `${changed}.`} \`emmctl plan\` shows what follows from that.`;
  return `${changed}, and an apply changes it back. To keep it, edit the account's entry in the manifest.`;
}

/** Undefined for a change that is only about an edited policy. */
function explainDevice({ action, cause, fields }: Change): string | undefined {
  if (action === "lockOut" && cause !== "drift") {
    return "They are not declared, or were revoked, and an apply locks them out. To let one in, declare it under its account's devices.";
  }
  if (cause === "enrolled") {
    return "They have enrolled since the last apply, and the next one gives them what the manifest declares.";
  }
  const state = fields.find(({ path }) => path[0] === "state");
  if (!state) return undefined;
  return `They are ${state.before} at Google, and an apply makes them ${state.after} again. No product set can state that.`;
}

export function warnOfRestored(edits: readonly KeptEdit[]): Notice[] {
  const devices = edits.map(({ device }) => device).filter(({ lostHotFixes }) => lostHotFixes.length > 0);
  if (devices.length === 0) return [];
  const names = aFew([...new Set(devices.flatMap(({ lostHotFixes }) => lostHotFixes))].sort());
  const message =
    `The manifest no longer has the applied ${names}, as happens when the output is written over that file. So this ` +
    `one declares it again, for ${named(devices.map(labelOf), "device")}. To end a hot fix, delete its file and apply first.`;
  return [{ code: "hot-fix-restored", message }];
}

function labelOf({ account, name, androidId }: { account: string; name?: string; androidId?: string }): string {
  return printable(androidId === undefined ? account : `${account}/${name ?? androidId}`);
}

function named(labels: readonly string[], noun: string): string {
  return `${count(labels.length, noun)} (${allOrAFew(labels)})`;
}
