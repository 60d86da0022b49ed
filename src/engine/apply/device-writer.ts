// The one place that gives a device anything: a policy, its enabled state, or a token.
//
// `revoke` takes no lock. It stores its revocation first, and then writes to Google. So this looks at the store before
// a write and again after it. If the second look finds nothing, any `revoke` writes later than this did. If it finds a
// revocation, this may have written last, and takes back what it gave.

import { orNull } from "../../google/http/call-error.js";
import type { DeviceRef, GoogleWriter } from "../../google/ports.js";
import type { Revocations } from "../../identity/revocations.js";
import type { AccountRow, Revocation } from "../../model/applied.js";
import type { LivePolicy } from "../../model/live.js";
import type { Policy } from "../../model/policy.js";
import { newDigestKey, Secrets } from "../../policy/secrets.js";
import { EmmctlError, messageOf } from "../../util/errors.js";
import { playRef } from "./refs.js";

/** For a device that does not give its id, `androidId` is `EVERY_DEVICE`. */
export interface Target {
  readonly account: AccountRow;
  readonly androidId: string;
  /** Whether Play lists it under the account. If not, a 404 is to be expected, even from an account that is new. */
  readonly isListed: boolean;
}

interface Means {
  readonly google: GoogleWriter;
  readonly lockOut: Policy;
  /** What the store has at this instant. */
  readonly revocationsNow: (device: Pick<Revocation, "lineage" | "androidId">) => Promise<Revocations>;
}

type TakeBack = (revocations: Revocations) => Promise<unknown>;

export class DeviceWriter {
  readonly #noSecrets = new Secrets(newDigestKey(), {});

  constructor(private readonly means: Means) {}

  setPolicy(target: Target, policy: Policy, asRead: LivePolicy | null, secrets: Secrets): Promise<void> {
    const write = (): Promise<void> => this.means.google.play.setPolicy(refOf(target), policy, asRead, secrets);
    return this.#guarded(target, write, this.#lockOutIfLost(target));
  }

  enable(target: Target): Promise<void> {
    const write = (): Promise<void> => this.means.google.play.setState(refOf(target), "enabled");
    return this.#guarded(target, write, () => this.disable(target));
  }

  /** Runs all the steps of an enrolment. Their result is withheld from a device that was revoked on the way. */
  enrol<Result>(target: Target, steps: () => Promise<Result>): Promise<Result> {
    return this.#guarded(target, steps, this.#lockOutIfLost(target));
  }

  /** These two only take away, and so need no guard. */
  lockOut(target: Target, asRead: LivePolicy | null): Promise<void> {
    return this.means.google.play.setPolicy(refOf(target), this.means.lockOut, asRead, this.#noSecrets);
  }

  disable(target: Target): Promise<void> {
    return this.means.google.play.setState(refOf(target), "disabled");
  }

  async requireNotRevoked(target: Target): Promise<void> {
    if (await this.#revocationsAgainst(target)) throw new RevokedMeanwhile();
  }

  async #guarded<Result>(target: Target, write: () => Promise<Result>, takeBack: TakeBack): Promise<Result> {
    await this.requireNotRevoked(target);
    // After a failure too, since a write whose reply was lost has taken effect.
    return write().finally(async () => {
      const revocations = await this.#revocationsAgainst(target);
      if (!revocations) return;
      await orNull(takeBack(revocations)).catch((error) => {
        throw notTakenBack(error);
      });
      throw new RevokedMeanwhile();
    });
  }

  async #revocationsAgainst({ account: { lineage }, androidId }: Target): Promise<Revocations | undefined> {
    const revocations = await this.means.revocationsNow({ lineage, androidId });
    return revocations.isRevoked(lineage, androidId) ? revocations : undefined;
  }

  /** A device that was cut off with its account is signed out or disabled, so no policy reaches it. */
  #lockOutIfLost(target: Target): TakeBack {
    return async (revocations) => {
      if (!revocations.isLost(target.androidId)) return;
      await this.lockOut(target, await this.means.google.play.getPolicy(refOf(target)));
    };
  }
}

export function refOf({ account, androidId, isListed }: Target): DeviceRef {
  const { userId, isFresh } = playRef(account);
  return { userId, androidId, isFresh: isFresh && isListed };
}

export class RevokedMeanwhile extends EmmctlError {
  constructor() {
    super("revoked", "The device was revoked while this ran, and stays locked out.");
  }
}

function notTakenBack(error: unknown): EmmctlError {
  return new EmmctlError(
    "revoke-failed",
    "The device was revoked while this ran, and what it was given could not be taken back. Run that revocation again. " +
      messageOf(error),
  );
}
