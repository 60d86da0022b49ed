// Play's policy in our form: sorted, and with each default filled in whether or not Play spelt it out.
//
// A refresh holds every device's policy at once, and a real one is 40 KB. Most of it is the same on every device, so
// each distinct piece is held once, checked once and read once.

import type { ForeignSetting, LivePolicy } from "../model/live.js";
import type { AppPolicy, Config, ConfigValue, Policy } from "../model/policy.js";
import { type Complete, cached } from "../util/collections.js";
import { Sharing } from "../util/sharing.js";
import { compareText } from "../util/text.js";
import { decode } from "./decode.js";
import type { WireApp, WirePolicy, WireProperty } from "./replies.js";
import { AVAILABILITY, CHARGING, IDLE, INSTALL, NETWORK, packageOf, REPORTS, UPDATE } from "./vocabulary.js";

interface LiveApp {
  readonly app: AppPolicy;
  readonly foreignSettings: readonly ForeignSetting[];
}

export class PolicyReader {
  readonly #sharing = new Sharing();
  // Each by the piece of Play's policy that it was read from.
  readonly #policies = new Map<unknown, LivePolicy>();
  readonly #apps = new Map<unknown, LiveApp>();
  readonly #bundles = new Map<unknown, Config>();
  readonly #entries = new Map<unknown, Config[number]>();

  /** It throws on a policy of another form. */
  read(sent: unknown): LivePolicy {
    const raw = this.#sharing.share(sent);
    return cached(this.#policies, raw, () => {
      const wire = decode.policy(raw);
      const apps = (wire.productPolicy ?? []).map((each) => this.#readApp(each));
      const policy = policyOf(
        wire,
        apps.map(({ app }) => app),
      );
      return {
        raw,
        policy,
        foreignSettings: [...foreignToDevice(wire), ...apps.flatMap((each) => each.foreignSettings)],
      };
    });
  }

  #readApp(raw: unknown): LiveApp {
    return cached(this.#apps, raw, () => {
      const wire = decode.app(raw);
      return { app: appOf(wire, this.#readBundle(wire.managedConfiguration)), foreignSettings: foreignToApp(wire) };
    });
  }

  #readBundle(raw: unknown): Config {
    return cached(this.#bundles, raw, () => {
      const { managedProperty = [] } = raw === undefined ? {} : decode.bundle(raw);
      return managedProperty.map((each) => this.#readEntry(each)).sort((a, b) => compareText(a.key, b.key));
    });
  }

  #readEntry(raw: unknown): Config[number] {
    return cached(this.#entries, raw, () => {
      const property = decode.property(raw);
      return { key: property.key, value: this.#readValue(property) };
    });
  }

  #readValue(property: WireProperty): ConfigValue {
    if (property.valueStringArray?.length) return { list: property.valueStringArray };
    if (property.valueBundleArray?.length)
      return { bundles: property.valueBundleArray.map((item) => this.#readBundle(item)) };
    const bundle = this.#readBundle(property.valueBundle);
    if (bundle.length > 0) return { bundle };
    const integer = property.valueInteger === undefined ? undefined : Number(property.valueInteger);
    const scalars = [property.valueString, integer, property.valueBool].filter((value) => value !== undefined);
    // Should Play fill in the other fields' zeros, the one that is set is the value.
    return scalars.length === 1 ? (scalars[0] ?? null) : (scalars.find(Boolean) ?? null);
  }
}

function policyOf(wire: WirePolicy, apps: readonly AppPolicy[]): Complete<Policy> {
  const durationMs = Number(wire.maintenanceWindow?.durationMs ?? 0);
  const startMs = Number(wire.maintenanceWindow?.startTimeAfterMidnightMs ?? 0);
  return {
    availability: AVAILABILITY.read(wire.productAvailabilityPolicy),
    apps: apps.toSorted((a, b) => compareText(a.package, b.package)),
    removed: [],
    ignored: [],
    maintenanceWindow: durationMs > 0 ? { startMs, durationMs } : undefined,
    reports: REPORTS.read(wire.deviceReportPolicy) === "true",
  };
}

function appOf(wire: WireApp, config: Config): Complete<AppPolicy> {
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
    config,
  };
}

function foreignToDevice({ autoUpdatePolicy: value }: WirePolicy): ForeignSetting[] {
  return value && value !== "autoUpdatePolicyUnspecified" ? [{ field: "autoUpdatePolicy", value }] : [];
}

function foreignToApp({ productId, managedConfiguration, tracks = [] }: WireApp): ForeignSetting[] {
  const settings: ForeignSetting[] = [];
  const app = packageOf(productId);
  const mcmId = managedConfiguration?.configurationVariables?.mcmId;
  if (mcmId) settings.push({ field: "mcmId", value: mcmId, app });
  // Every device sees the production track anyway.
  const testTracks = tracks.filter((track) => track !== "production" && track !== "appTrackUnspecified");
  if (testTracks.length > 0) settings.push({ field: "tracks", value: testTracks.toSorted().join(", "), app });
  return settings;
}
