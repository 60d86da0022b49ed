import type { RunOptions } from "../../model/events.js";
import type { AccountSelector } from "../../model/mapping.js";

/** `androidId` names the device that is enrolling, and also finds the account when nothing else is given. */
export interface EnrollRequest extends AccountSelector, RunOptions {
  /** For `ACCOUNT_REAUTH_REQUIRED`: if Google refuses the account, make a new one for the same holder. */
  readonly renew?: boolean;
  /** Allows signing a device account out of the device that has it. */
  readonly move?: boolean;
  /** Makes the account even if the manifest does not declare it. */
  readonly create?: {
    readonly type: "user" | "device";
    /** One, or several with the lowest first. */
    readonly productSet: string | readonly string[];
    /** Its variables, as under an account's `vars`. */
    readonly vars?: Readonly<Record<string, string>>;
  };
}

export interface EnrollResult {
  readonly account: string;
  readonly userId: string;
  /** It works once and lasts a few minutes. */
  readonly token: string;
  /** Which account the token is for: the stored one, one made just now, or one in place of a refused one. */
  readonly step: "existing" | "created" | "renewed";
  /** `deviceUnknown`: Play does not know the device yet, so the next apply sets its policy. */
  readonly policy: "set" | "deviceUnknown" | "none";
  /** Set if this lifted a revocation: that of the named device, or that of the whole account. */
  readonly lifted?: "device" | "account";
}
