// These need no opened enterprise. Two take a path, since they have work to do on a manifest that does not load yet.

import type { Check } from "../model/check.js";
import type { RunOptions } from "../model/events.js";
import type { Explanation } from "../model/explanation.js";
import type { Style } from "../report/terminal.js";
import { joined } from "../util/pieces.js";
import type { ExplainOptions } from "./explain/select.js";
import { type Manifest, manifestOf } from "./load.js";
import type { PulledRoster, PullOptions } from "./roster-pull/pull.js";
import type { OpenOptions } from "./session/settings.js";

/** Checks the manifest, the credentials, the enterprise and the store. It writes nothing. */
export async function doctor(manifestPath: string, options: OpenOptions & RunOptions = {}): Promise<Check[]> {
  return (await import("./doctor.js")).doctor(manifestPath, options);
}

/** What each account and declared device gets, and why. It needs no network, no store and no `$env` variable. */
export async function explain(source: Manifest, options: ExplainOptions = {}): Promise<Explanation> {
  return (await import("./explain/explain.js")).explain(manifestOf(source), options);
}

/** The same for people, as the command prints it. The wording may change. */
export async function explainAsText(source: Manifest, options: ExplainOptions & Style = {}): Promise<string> {
  const pieces = (await import("./explain/text.js")).explainAsText(manifestOf(source), options, options);
  return joined(pieces, "the options `account`, `app` or `where`");
}

/** Rewrites each roster that names a source, from LDAP or the Google directory. */
export async function pullRosters(manifestPath: string, options: PullOptions = {}): Promise<PulledRoster[]> {
  return (await import("./roster-pull/pull.js")).pullRosters(manifestPath, options);
}
