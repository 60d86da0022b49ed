// The checks judge a finished plan by what else Google says: its catalogue, and the devices' reports.

import type { GoogleReader } from "../../google/ports.js";
import type { AppliedState, SecretKey } from "../../model/applied.js";
import type { DeclaredState } from "../../model/declared.js";
import type { RunOptions } from "../../model/events.js";
import type { Report } from "../../model/report.js";

export type RefreshMode = "all" | "changed" | "none";

export interface CheckInput extends RunOptions {
  readonly declaredState: DeclaredState;
  readonly appliedState: AppliedState;
  /** Called only if something has to be read. */
  readonly google: () => Promise<GoogleReader>;
  /** Of the declared policies, and all that were ever applied. Likewise called only if needed. */
  readonly secretKeys: () => Promise<readonly SecretKey[]>;
  readonly refresh: RefreshMode;
  /** For an apply: whatever `refresh` says, judge the gates, and read all that the plan would remove or overwrite. */
  readonly readsBeforeWriting?: boolean;
  /** The assignments whose gates are not asked. */
  readonly skipGates: readonly string[];
  /** The calls go to a sandbox, built in or served. */
  readonly isStandIn: boolean;
}

export type Notices = Pick<Report, "blockers" | "warnings">;
