import type { Restriction } from "../model/live.js";
import type { AppPolicy, Config, ConfigText, Policy } from "../model/policy.js";
import { foldConfig, hasEmptyList, isPlaceholder } from "../policy/config.js";
import { APP_DEFAULTS } from "../policy/fields.js";
import { typeAt } from "../policy/restrictions.js";
import type { Secrets } from "../policy/secrets.js";
import { cached, isRecord } from "../util/collections.js";
import {
  AVAILABILITY,
  CHARGING,
  IDLE,
  INSTALL,
  NETWORK,
  packageOf,
  productIdOf,
  REPORTS,
  UPDATE,
} from "./vocabulary.js";

type Json = Record<string, unknown>;

/** What is left of a policy once each field is taken out to be written. A new field fails to compile until it is. */
type NoFields = Record<string, never>;

/** By package. */
export type AppSchemas = ReadonlyMap<string, readonly Restriction[]>;

const NOTHING: Json = {};

/** Devices share most of their apps and maps, and so do the policies that it writes for them. */
export class PolicyWriter {
  readonly #apps = new WeakMap<AppPolicy, { readonly base: Json; readonly written: Json }>();
  readonly #maps = new WeakMap<Config, Json[]>();

  constructor(private readonly secrets: Secrets) {}

  /** Lays a policy over the one that was read. An update replaces it whole, so all that is not ours must go back. */
  write(policy: Policy, asRead: unknown, schemas: AppSchemas): Json {
    // `removed` is no part of Play's policy: an apply asks the device to uninstall each.
    const { availability, apps, removed: _removed, ignored, maintenanceWindow, reports, ...unwritten } = policy;
    unwritten satisfies NoFields;
    const base = objectOr(asRead);
    const entries = listOr(base.productPolicy).map(objectOr);
    const entryOf = new Map(entries.map((entry) => [packageOf(String(entry.productId)), entry]));
    const written: Json = {
      ...base,
      productAvailabilityPolicy: AVAILABILITY.write(availability),
      productPolicy: [
        ...apps.map((app) => this.#appOnce(app, entryOf.get(app.package) ?? NOTHING, schemas.get(app.package) ?? [])),
        ...ignored.flatMap((name) => entryOf.get(name) ?? []),
      ],
    };
    if (reports !== undefined) written.deviceReportPolicy = REPORTS.write(String(reports));
    if (maintenanceWindow) {
      written.maintenanceWindow = {
        ...objectOr(base.maintenanceWindow),
        startTimeAfterMidnightMs: String(maintenanceWindow.startMs),
        durationMs: String(maintenanceWindow.durationMs),
      };
    }
    return written;
  }

  #appOnce(app: AppPolicy, base: Json, schema: readonly Restriction[]): Json {
    const last = this.#apps.get(app);
    const written = last?.base === base ? last.written : this.#app(app, base, schema);
    this.#apps.set(app, { base, written });
    return written;
  }

  #app(app: AppPolicy, base: Json, schema: readonly Restriction[]): Json {
    const { package: name, install, update, priority, minimumVersion, tracks, config, ...conditions } = app;
    const { network, charging, idle, ...unwritten } = conditions;
    unwritten satisfies NoFields;
    const installPolicy = objectOr(base.autoInstallPolicy);
    const hasConditions = network !== APP_DEFAULTS.network || charging || idle;
    const constraint = overlay(listOr(installPolicy.autoInstallConstraint)[0], {
      networkTypeConstraint: hasConditions && NETWORK.write(network),
      chargingStateConstraint: hasConditions && CHARGING.write(String(charging)),
      deviceIdleStateConstraint: hasConditions && IDLE.write(String(idle)),
    });
    // A configuration from Google's iframe is an alternative to ours, so it stays only where there is none.
    const configFields =
      config.length > 0
        ? { managedProperty: this.#config(config, schema), configurationVariables: undefined }
        : { managedProperty: undefined };
    const owned = overlay(base, {
      autoUpdateMode: update !== APP_DEFAULTS.update && UPDATE.write(update),
      trackIds: tracks.length > 0 && tracks,
      autoInstallPolicy: overlay(installPolicy, {
        autoInstallMode: install !== APP_DEFAULTS.install && INSTALL.write(install),
        autoInstallPriority: priority,
        minimumVersionCode: minimumVersion,
        autoInstallConstraint: constraint && [constraint],
      }),
      managedConfiguration: overlay(base.managedConfiguration, configFields),
    });
    return { ...owned, productId: productIdOf(name) };
  }

  #config(config: Config, schema: readonly Restriction[]): Json[] {
    const reveal = (text: ConfigText): string => {
      if (isPlaceholder(text)) throw new Error("a policy was about to be sent before it was filled in");
      return typeof text === "string" ? text : this.secrets.reveal(text.env);
    };
    return foldConfig<Json, Json[]>(config, {
      scalar: (value) => {
        if (value === null) return {};
        if (typeof value === "boolean") return { valueBool: value };
        return typeof value === "number" ? { valueInteger: value } : { valueString: reveal(value) };
      },
      list: (items, path) =>
        items.length > 0 ? { valueStringArray: items.map(reveal) } : emptyValue(typeAt(path, schema)),
      entries: (entries) => entries.map(([key, value]) => ({ key, ...value })),
      bundle: (managedProperty) => ({ valueBundle: { managedProperty } }),
      bundles: (items) => ({ valueBundleArray: items.map((managedProperty) => ({ managedProperty })) }),
      // The form of an empty list depends on where it stands.
      shortCut: (map, fold) => (hasEmptyList(map) ? fold() : cached(this.#maps, map, fold)),
    });
  }
}

/** Sets each field, or takes it out where its value is falsy. Undefined if nothing is left. */
function overlay(base: unknown, fields: Json): Json | undefined {
  const kept = Object.entries({ ...objectOr(base), ...fields }).filter(
    ([key, value]) => !Object.hasOwn(fields, key) || value,
  );
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

/** `[]` is also what `import` writes for a property with no value, so it can stand at a key of any type. */
function emptyValue(type = "multiselect"): Json {
  if (type === "multiselect") return { valueStringArray: [] };
  return type === "bundleArray" ? { valueBundleArray: [] } : {};
}

function objectOr(value: unknown): Json {
  return isRecord(value) ? value : {};
}

function listOr(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}
