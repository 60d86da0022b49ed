import type { Google } from "../../google/ports.js";
import type { DeclaredState } from "../../model/declared.js";
import type { Run } from "../../model/history.js";
import type { Holder } from "../../model/holder.js";
import type { Store } from "../../store/store.js";
import type { Writes } from "../../store/writes.js";
import type { RevokeOptions } from "./request.js";

export interface Revoking {
  readonly store: Store;
  readonly google: Google;
  readonly declaredState: DeclaredState;
  readonly options: RevokeOptions;
  readonly run: Run;
}

/** What a revocation or its undoing comes to, before anything is written. */
export interface Work {
  readonly holder: Holder;
  readonly devices: readonly string[];
  /** Stored before any task runs, so that no apply or renewal gets in between. */
  readonly first?: Writes;
  /** Asked once `first` is stored. An enrolment that ended while the person was confirming is in the store by then. */
  readonly tasks: () => Promise<readonly Task[]>;
  /** The device, where it is about one alone. */
  readonly androidId?: string;
}

/** Something that can fail by itself. `label` names it then. */
export interface Task {
  readonly label: string | null;
  readonly run: () => Promise<unknown>;
}
