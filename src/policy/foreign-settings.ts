// Warns of what another tool has set on a device, where that defeats the declared policy.

import type { ForeignSetting, LivePolicy } from "../model/live.js";
import type { Policy } from "../model/policy.js";
import type { Notice } from "../model/report.js";
import { cached } from "../util/collections.js";
import { allOrAFew, compareText, count, quote } from "../util/text.js";

export interface DeviceWithPolicies {
  readonly account: string;
  readonly androidId: string;
  readonly live: LivePolicy;
  readonly declared: Policy;
}

interface Explanation {
  readonly what: string;
  readonly soWhat: string;
}

/** One warning for each setting, however many devices have it. */
export function warnOfForeignSettings(devices: readonly DeviceWithPolicies[]): Notice[] {
  const groups = new Map<string, Explanation & { readonly devices: string[] }>();
  for (const { account, androidId, live, declared } of devices) {
    for (const explanation of (live.foreignSettings ?? []).flatMap((setting) => explain(setting, declared) ?? [])) {
      const group = cached(groups, explanation.what + explanation.soWhat, () => ({ ...explanation, devices: [] }));
      group.devices.push(`${androidId} of ${quote(account)}`);
    }
  }
  return [...groups.values()]
    .sort((a, b) => compareText(a.what, b.what))
    .map(({ what, soWhat, devices: named }) => ({
      code: "foreign-setting",
      message: `${what} on ${count(named.length, "device")}: ${allOrAFew(named)}. ${soWhat}`,
    }));
}

const CLEAR_IT = "emmctl leaves it as it is: clear it with the tool that set it.";

/** Undefined for an app that is not declared: its entry is either dropped whole, or another system's. */
function explain({ field, value, app: name }: ForeignSetting, declared: Policy): Explanation | undefined {
  if (field === "autoUpdatePolicy") {
    return {
      what: `The deprecated autoUpdatePolicy is ${quote(value)}`,
      soWhat: `It overrules \`update: default\`. ${CLEAR_IT}`,
    };
  }
  const app = declared.apps.find((each) => each.package === name);
  if (!app) return undefined;
  if (field === "tracks") {
    return {
      what: `${name} has the deprecated tracks ${quote(value)}`,
      soWhat: `They give versions that the manifest does not name. ${CLEAR_IT}`,
    };
  }
  return {
    what: `${name} has a configuration from Google's iframe (mcmId ${quote(value)})`,
    soWhat:
      app.config.length > 0
        ? "The next write of the policy removes it, and leaves only the manifest's `config`."
        : "emmctl cannot read it, and gives it to no other device. Declare the same settings under `config`.",
  };
}
