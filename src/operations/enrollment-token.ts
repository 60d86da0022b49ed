import { EMAIL } from "../model/declared.js";
import type { RunOptions } from "../model/events.js";
import { EmmctlError } from "../util/errors.js";
import type { Session } from "./session/session.js";

export interface EnrollmentTokenOptions extends RunOptions {
  readonly type: "user" | "userless";
  /** How long it lasts: from a minute to 7 days. Default: an hour. */
  readonly seconds?: number;
  /** Whether the person must sign in with Google. Default: the enterprise's setting. */
  readonly googleAuthentication?: "optional" | "required";
  /** The one Google account that may be used. It makes Google authentication required. */
  readonly requiredEmail?: string;
}

export interface EnrollmentToken {
  readonly token: string;
  readonly type: "user" | "userless";
  readonly expiresAt: string;
}

/** Such a token can be reused, and can be neither listed nor revoked. */
const LONGEST_SECONDS = 7 * 24 * 3600;

export async function createEnrollmentToken(
  session: Session,
  options: EnrollmentTokenOptions,
): Promise<EnrollmentToken> {
  const { type, seconds = 3600, requiredEmail } = options;
  const googleAuthentication = options.googleAuthentication ?? (requiredEmail === undefined ? undefined : "required");
  if (!(seconds >= 60 && seconds <= LONGEST_SECONDS)) {
    throw new EmmctlError(
      "usage",
      "The duration must be from 1 minute to 7 days, since this token can be reused and cannot be revoked.",
    );
  }
  if (googleAuthentication && type === "userless") {
    throw new EmmctlError(
      "usage",
      "A userless device has nobody to authenticate. Use --type user, or leave the Google options out.",
    );
  }
  if (requiredEmail !== undefined && (googleAuthentication !== "required" || !EMAIL.test(requiredEmail))) {
    throw new EmmctlError("usage", "--email takes an e-mail address, and cannot go with --google-auth optional.");
  }
  const { play } = await session.google({ ...options, directoryScope: "read", isInteractive: true, isUrgent: true });
  const expiresAt = new Date(Date.now() + seconds * 1000).toISOString();
  return {
    token: await play.createEnrollmentToken({ type, seconds, googleAuthentication, requiredEmail }),
    type,
    expiresAt,
  };
}
