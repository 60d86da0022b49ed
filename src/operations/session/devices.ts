import { DeviceWriter } from "../../engine/apply/device-writer.js";
import type { GoogleWriter } from "../../google/ports.js";
import { afterLifting, type Lifting } from "../../identity/revocations.js";
import type { DeclaredState } from "../../model/declared.js";
import { lockOutOf } from "../../policy/layers.js";
import type { Store } from "../../store/store.js";

interface Means {
  readonly store: Store;
  readonly google: GoogleWriter;
  readonly declaredState: DeclaredState;
}

/** For `enroll` and `revoke`. What the command is about to lift does not stand in its way. */
export function writerFor({ store, google, declaredState }: Means, lifting: Lifting = {}): DeviceWriter {
  return new DeviceWriter({
    google,
    lockOut: lockOutOf(declaredState.enterprise).policy,
    revocationsNow: async (device) => afterLifting(await store.revocationsOfDevices([device]), lifting),
  });
}
