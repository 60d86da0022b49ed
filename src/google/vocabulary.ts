import { UNSET } from "../policy/fields.js";

/** Translates between the manifest's words and one of Play's enums. */
class EnumWords {
  readonly #toPlay: ReadonlyMap<string, string>;
  readonly #fromPlay: ReadonlyMap<string, string>;

  constructor(
    private readonly whenUnset: string,
    words: Record<string, string>,
  ) {
    this.#toPlay = new Map(Object.entries(words));
    this.#fromPlay = new Map(Object.entries(words).map(([ours, plays]) => [fold(plays), ours]));
  }

  /** A value that we do not know is kept as it is, so that it differs from anything declared. */
  read(value: string | undefined): string {
    if (value === undefined || fold(value).endsWith("unspecified")) return this.whenUnset;
    return this.#fromPlay.get(fold(value)) ?? value;
  }

  write(word: string): string {
    return this.#toPlay.get(word) ?? word;
  }
}

/** Google's documents spell one value both `autoUpdateDefault` and `AUTO_UPDATE_DEFAULT`. */
function fold(value: string): string {
  return value.toLowerCase().replaceAll("_", "");
}

export const AVAILABILITY = new EnumWords(UNSET, { listed: "whitelist", all: "all" });
export const REPORTS = new EnumWords("false", { true: "deviceReportEnabled", false: "deviceReportDisabled" });
export const INSTALL = new EnumWords("available", {
  available: "doNotAutoInstall",
  once: "autoInstallOnce",
  forced: "forceAutoInstall",
});
export const UPDATE = new EnumWords("default", {
  default: "autoUpdateDefault",
  postponed: "autoUpdatePostponed",
  highPriority: "autoUpdateHighPriority",
});
export const NETWORK = new EnumWords("any", { any: "anyNetwork", unmetered: "unmeteredNetwork" });
export const CHARGING = new EnumWords("false", { true: "chargingRequired", false: "chargingNotRequired" });
export const IDLE = new EnumWords("false", { true: "deviceIdleRequired", false: "deviceIdleNotRequired" });
export const ACCOUNT_TYPE = new EnumWords("unset", { user: "userAccount", device: "deviceAccount" });
export const DEVICE_STATE = new EnumWords("disabled", { enabled: "enabled", disabled: "disabled" });
export const SEVERITY = new EnumWords("info", { info: "severityInfo", error: "severityError" });
export const PRICING = new EnumWords(UNSET, { withdrawn: "unknown" });

export function productIdOf(packageName: string): string {
  return `app:${packageName}`;
}

export function packageOf(productId: string): string {
  return productId.replace(/^app:/i, "");
}
