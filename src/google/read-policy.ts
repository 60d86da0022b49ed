import type { ForeignSetting } from "../model/live.js";
import type { AppPolicy, Config, ConfigValue, Policy } from "../model/policy.js";
import { type Complete, cached } from "../util/collections.js";
import { compareText } from "../util/text.js";
import type { WireApp, WireBundle, WirePolicy, WireProperty } from "./replies.js";
import { AVAILABILITY, CHARGING, IDLE, INSTALL, NETWORK, packageOf, REPORTS, UPDATE } from "./vocabulary.js";

/** An app or a property that it has read before, as that very object, gives the same result again. */
export class PolicyReader {
  readonly #apps = new Map<WireApp, AppPolicy>();
  readonly #entries = new Map<WireProperty, Config[number]>();
  readonly #bundles = new Map<WireBundle | undefined, Config>();

  /** Play's policy in our form: sorted, and with each default filled in whether or not Play spelt it out. */
  read(wire: WirePolicy): Complete<Policy> {
    const durationMs = Number(wire.maintenanceWindow?.durationMs ?? 0);
    const startMs = Number(wire.maintenanceWindow?.startTimeAfterMidnightMs ?? 0);
    const apps = (wire.productPolicy ?? []).map((app) => cached(this.#apps, app, () => this.#readApp(app)));
    return {
      availability: AVAILABILITY.read(wire.productAvailabilityPolicy),
      apps: apps.sort((a, b) => compareText(a.package, b.package)),
      removed: [],
      ignored: [],
      maintenanceWindow: durationMs > 0 ? { startMs, durationMs } : undefined,
      reports: REPORTS.read(wire.deviceReportPolicy) === "true",
    };
  }

  #readApp(wire: WireApp): Complete<AppPolicy> {
    const install = wire.autoInstallPolicy;
    const constraint = install?.autoInstallConstraint?.[0];
    return {
      package: packageOf(wire.productId),
      install: INSTALL.read(install?.autoInstallMode),
      update: UPDATE.read(wire.autoUpdateMode),
      priority: Number(install?.autoInstallPriority ?? 0),
      minimumVersion: Number(install?.minimumVersionCode ?? 0),
      tracks: [...new Set(wire.trackIds)].sort(),
      network: NETWORK.read(constraint?.networkTypeConstraint),
      charging: CHARGING.read(constraint?.chargingStateConstraint) === "true",
      idle: IDLE.read(constraint?.deviceIdleStateConstraint) === "true",
      config: this.#readBundle(wire.managedConfiguration),
    };
  }

  #readBundle(bundle: WireBundle | undefined): Config {
    return cached(this.#bundles, bundle, () =>
      (bundle?.managedProperty ?? [])
        .map((property) =>
          cached(this.#entries, property, () => ({ key: property.key, value: this.#readValue(property) })),
        )
        .sort((a, b) => compareText(a.key, b.key)),
    );
  }

  #readValue(property: WireProperty): ConfigValue {
    if (property.valueStringArray?.length) return { list: property.valueStringArray };
    if (property.valueBundleArray?.length)
      return { bundles: property.valueBundleArray.map((item) => this.#readBundle(item)) };
    if (property.valueBundle?.managedProperty?.length) return { bundle: this.#readBundle(property.valueBundle) };
    const integer = property.valueInteger === undefined ? undefined : Number(property.valueInteger);
    const scalars = [property.valueString, integer, property.valueBool].filter((value) => value !== undefined);
    // Should Play fill in the other fields' zeros, the one that is set is the value.
    return scalars.length === 1 ? (scalars[0] ?? null) : (scalars.find(Boolean) ?? null);
  }
}

export function readForeignSettings({ autoUpdatePolicy, productPolicy = [] }: WirePolicy): ForeignSetting[] {
  const settings: ForeignSetting[] = [];
  if (autoUpdatePolicy && autoUpdatePolicy !== "autoUpdatePolicyUnspecified") {
    settings.push({ field: "autoUpdatePolicy", value: autoUpdatePolicy });
  }
  for (const { productId, managedConfiguration, tracks = [] } of productPolicy) {
    const app = packageOf(productId);
    const mcmId = managedConfiguration?.configurationVariables?.mcmId;
    if (mcmId) settings.push({ field: "mcmId", value: mcmId, app });
    // Every device sees the production track anyway.
    const testTracks = tracks.filter((track) => track !== "production" && track !== "appTrackUnspecified");
    if (testTracks.length > 0) settings.push({ field: "tracks", value: testTracks.toSorted().join(", "), app });
  }
  return settings;
}
