import { spellAndroidId } from "../../src/model/android-id.js";
import { switchActions } from "../../src/operations/sandbox/control.js";
import type { Action } from "../../src/sandbox/records.js";
import { type Context, usageError } from "../context.js";
import { withSandbox } from "./sandbox.js";

interface Flags {
  readonly androidId?: string;
  readonly addApp?: string;
  readonly removeApp?: string;
  readonly removeDevice?: boolean;
  readonly disableDevice?: boolean;
  readonly displayName?: string;
  readonly refuseTokens?: boolean;
  readonly suspend?: boolean;
  readonly delete?: boolean;
  readonly addUser?: string;
  readonly unpublish?: string;
  readonly deleteEnterprise?: boolean;
  readonly switch?: string[];
}

export async function tamper(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const done = await withSandbox(context, async (sandbox, enterprise) => {
    const own = onAccount(
      flags,
      enterprise,
      account === undefined ? "" : await sandbox.userOf(account, flags.androidId),
    );
    const actions = [...onWorld(flags, enterprise), ...own];
    if (actions.length === 0)
      throw usageError("Say what to change, such as --remove-app PACKAGE. --help lists the choices.");
    if (own.length > 0 && account === undefined) throw usageError("Name the account to tamper with.");
    for (const action of actions) await sandbox.send(action);
    return actions.map((action) => action.do);
  });
  context.say({ done }, "Changed in the sandbox, behind emmctl's back.");
  return 0;
}

function chosen(actions: readonly (Action | false | undefined | "")[]): Action[] {
  return actions.flatMap((action) => action || []);
}

function onWorld(flags: Flags, enterprise: string): Action[] {
  return chosen([
    ...switchActions(flags.switch),
    flags.addUser && { do: "addUser", email: flags.addUser },
    flags.unpublish && { do: "unpublish", package: flags.unpublish },
    flags.deleteEnterprise && { do: "setEnterprise", enterprise, state: "deleted" },
  ]);
}

function onAccount(flags: Flags, enterprise: string, user: string): Action[] {
  const devices = { enterprise, user, androidId: flags.androidId && spellAndroidId(flags.androidId) };
  return chosen([
    flags.addApp && { do: "addApp", ...devices, package: flags.addApp },
    flags.removeApp && { do: "removeApp", ...devices, package: flags.removeApp },
    flags.disableDevice && { do: "setState", ...devices, enabled: false },
    flags.removeDevice && { do: "removeDevice", ...devices },
    flags.displayName && { do: "setDisplayName", enterprise, user, displayName: flags.displayName },
    flags.refuseTokens && { do: "refuseTokens", enterprise, user },
    flags.suspend && { do: "editUser", user, suspended: true },
    flags.delete && { do: "deleteAccount", enterprise, user },
  ]);
}
