import type { GoogleWriter } from "../../google/ports.js";
import type { Policy } from "../../model/policy.js";
import type { Secrets } from "../../policy/secrets.js";
import type { DeviceWriter } from "./device-writer.js";
import type { Entry } from "./journal.js";

/** What a step works with. A step commits its intents itself, and returns its result for the caller to commit. */
export interface StepContext {
  readonly google: GoogleWriter;
  readonly secrets: Secrets;
  readonly policies: ReadonlyMap<string, Policy>;
  readonly commit: (entry: Entry) => Promise<void>;
  readonly devices: DeviceWriter;
  readonly lockOutHash: string;
  /** `enroll` takes no lock: whether it has made the device a token that the plan did not know of. */
  readonly hasNewToken: (androidId: string) => Promise<boolean>;
}
