import { Option } from "commander";
import type { Action } from "../../../src/sandbox/records.js";
import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { EXIT, usageError } from "../../exit.js";
import { switchOption } from "../../flags.js";
import { type ConfigFlags, configEditOf, configOptions } from "./config-flags.js";

interface Flags extends ConfigFlags {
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

export const command: CommandDefinition<Flags> = {
  argument: "[account]",
  options: [
    new Option("--android-id <id>", "only this device of the account"),
    new Option("--add-app <package>", "add an app to the devices' policies"),
    new Option("--remove-app <package>", "take an app out of the devices' policies"),
    ...configOptions,
    new Option("--remove-device", "make Play stop listing the devices"),
    new Option("--disable-device", "disable the devices"),
    new Option("--display-name <name>", "change the account's display name"),
    new Option("--refuse-tokens", "refuse the account new tokens"),
    new Option("--suspend", "suspend a google account"),
    new Option("--delete", "delete the account"),
    new Option("--add-user <email>", "add a user to the Google directory"),
    new Option("--unpublish <package>", "make an app unknown to Play"),
    new Option("--delete-enterprise", "delete the enterprise"),
    switchOption,
  ],
  examples: [
    "sandbox tamper ana --remove-app com.android.chrome",
    "sandbox tamper ana --app com.example.pos --set-text store=0101",
    "sandbox tamper --add-user chen@example.com",
  ],
  run: tamper,
};

async function tamper(context: Context, flags: Flags, account: string | undefined): Promise<number> {
  const { spellAndroidId } = await import("../../../src/model/android-id.js");
  const { switchActions } = await import("../../../src/operations/sandbox/control.js");
  const { withSandbox } = await import("../../with-sandbox.js");
  const androidId = flags.androidId === undefined ? undefined : spellAndroidId(flags.androidId);

  const done = await withSandbox(context, async (sandbox, enterprise) => {
    const user = account === undefined ? "" : await sandbox.userOf(account, flags.androidId);
    const onAccount = accountActions(flags, enterprise, user, androidId);
    if (onAccount.length > 0 && account === undefined) throw usageError("Name the account to tamper with.");
    const actions = [...switchActions(flags.switch), ...enterpriseActions(flags, enterprise), ...onAccount];
    if (actions.length === 0) {
      throw usageError("Say what to change, such as --remove-app PACKAGE. --help lists the choices.");
    }
    for (const action of actions) await sandbox.send(action);
    return actions.map((action) => action.do);
  });
  await context.say({ done }, "Changed in the sandbox, behind emmctl's back.");
  return EXIT.success;
}

function enterpriseActions(flags: Flags, enterprise: string): Action[] {
  const actions: Action[] = [];
  if (flags.addUser) actions.push({ do: "addUser", email: flags.addUser });
  if (flags.unpublish) actions.push({ do: "unpublish", package: flags.unpublish });
  if (flags.deleteEnterprise) actions.push({ do: "setEnterprise", enterprise, state: "deleted" });
  return actions;
}

/** Without `androidId`, an action on devices reaches all of the account's. */
function accountActions(flags: Flags, enterprise: string, user: string, androidId: string | undefined): Action[] {
  const devices = { enterprise, user, androidId };
  const actions: Action[] = [];
  if (flags.addApp) actions.push({ do: "addApp", ...devices, package: flags.addApp });
  const configEdit = configEditOf(flags);
  if (configEdit) actions.push({ do: "editConfig", ...devices, ...configEdit });
  if (flags.removeApp) actions.push({ do: "removeApp", ...devices, package: flags.removeApp });
  if (flags.disableDevice) actions.push({ do: "setState", ...devices, enabled: false });
  if (flags.removeDevice) actions.push({ do: "removeDevice", ...devices });
  if (flags.displayName) actions.push({ do: "setDisplayName", enterprise, user, displayName: flags.displayName });
  if (flags.refuseTokens) actions.push({ do: "refuseTokens", enterprise, user });
  if (flags.suspend) actions.push({ do: "editUser", user, suspended: true });
  if (flags.delete) actions.push({ do: "deleteAccount", enterprise, user });
  return actions;
}
