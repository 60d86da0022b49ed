import { holdersUsing, rowsWith, sidesNamed } from "../../identity/lookup.js";
import { revocationsOf } from "../../identity/revocations.js";
import { nameFault } from "../../manifest/names.js";
import type { Revocation } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { AccountSelector } from "../../model/mapping.js";
import type { AccountSides } from "../../model/sides.js";
import { nameOf } from "../../model/sides.js";
import type { Store } from "../../store/store.js";
import { commandLine, flag } from "../../util/advice.js";
import { EmmctlError } from "../../util/errors.js";
import { normalName, quote } from "../../util/text.js";
import type { Surroundings } from "../session/identify.js";
import { ambiguousDevice, readSurroundings, requireOwnName } from "../session/identify.js";
import { declarerOf, unknownAccount } from "../session/selector.js";

/** The one account that a token is asked for. */
export interface Identified extends AccountSides, Surroundings {
  readonly name: string;
}

/** A name counts first, then a `userId`, then the account that declares the device, and then the one that it uses. */
export async function identify(
  store: Store,
  declaredState: DeclaredState,
  selector: AccountSelector,
  extra?: DeclaredAccount,
): Promise<Identified> {
  const surroundings = await readSurroundings(store, declaredState, selector, extra);
  const declarer = selector.userId === undefined ? declarerOf(declaredState, selector.androidId ?? "") : undefined;
  const name = normalName(selector.account) ?? declarer?.name;
  const sides =
    name === undefined ? sidesInUse(surroundings, declaredState, selector) : sidesOfName(surroundings, name);
  return { ...surroundings, ...sides, name: sides ? nameOf(sides) : (name ?? "") };
}

function sidesOfName(surroundings: Surroundings, name: string): AccountSides | undefined {
  const fault = nameFault(name);
  if (fault) throw new EmmctlError("usage", `The account's name cannot be used: ${fault}.`);
  requireOwnName(surroundings, name);
  return sidesNamed(surroundings.pairs, name);
}

function sidesInUse(
  { appliedState, pairs }: Surroundings,
  declaredState: DeclaredState,
  selector: AccountSelector,
): AccountSides {
  const holders = holdersUsing(appliedState, selector);
  if (holders.length > 1) throw ambiguousDevice(holders);
  const sides = holders[0] && pairs.find(({ applied }) => applied === holders[0]?.account);
  if (sides) return sides;
  // Play may have stopped listing the device because it was revoked.
  const revocations = revocationsOf(appliedState).ofDevice(selector.androidId ?? "");
  if (revocations.some(({ kind }) => kind !== "exception")) throw revokedDevice(selector.androidId ?? "", revocations);
  const [ended] = rowsWith(appliedState, selector);
  if (!ended) throw unknownAccount(declaredState, selector);
  throw new EmmctlError(
    "other-account",
    `That leads to an earlier account of ${quote(ended.name)}, which gets no more tokens. For the present account, give its name.`,
  );
}

export function revokedDevice(androidId: string, revocations: readonly Revocation[]): EmmctlError {
  const device = flag("--android-id", androidId);
  const remedy = revocations.some(({ kind }) => kind === "device")
    ? `\`${commandLine("revoke", undefined, device, "--only --undo")}\` lets it back in.`
    : `To let it back in, name its account, as in \`${commandLine("enroll", "ACCOUNT", device)}\`. A renewal cannot.`;
  return new EmmctlError("revoked", `The device ${androidId} was revoked. ${remedy}`);
}
