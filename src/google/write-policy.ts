import type { AppPolicy, Config, ConfigText, ConfigValue, Policy } from "../model/policy.js";
import { APP_DEFAULTS } from "../policy/fields.js";
import type { Secrets } from "../policy/secrets.js";
import { isRecord } from "../util/collections.js";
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

/** Lays a policy over the one that was read. An update replaces it whole, so all that is not ours must go back. */
export function writePolicy(policy: Policy, asRead: unknown, secrets: Secrets): Json {
  const base = objectOr(asRead);
  const entries = listOr(base.productPolicy).map(objectOr);
  const entryOf = new Map(entries.map((entry) => [packageOf(String(entry.productId)), entry]));
  const written: Json = {
    ...base,
    productAvailabilityPolicy: AVAILABILITY.write(policy.availability),
    productPolicy: [
      ...policy.apps.map((app) => writeApp(app, entryOf.get(app.package) ?? {}, secrets)),
      ...policy.ignored.flatMap((name) => entryOf.get(name) ?? []),
    ],
  };
  if (policy.reports !== undefined) written.deviceReportPolicy = REPORTS.write(String(policy.reports));
  if (policy.maintenanceWindow) {
    written.maintenanceWindow = {
      ...objectOr(base.maintenanceWindow),
      startTimeAfterMidnightMs: String(policy.maintenanceWindow.startMs),
      durationMs: String(policy.maintenanceWindow.durationMs),
    };
  }
  return written;
}

function writeApp(app: AppPolicy, base: Json, secrets: Secrets): Json {
  const install = objectOr(base.autoInstallPolicy);
  const hasConditions = app.network !== APP_DEFAULTS.network || app.charging || app.idle;
  const constraint = overlay(listOr(install.autoInstallConstraint)[0], {
    networkTypeConstraint: hasConditions && NETWORK.write(app.network),
    chargingStateConstraint: hasConditions && CHARGING.write(String(app.charging)),
    deviceIdleStateConstraint: hasConditions && IDLE.write(String(app.idle)),
  });
  const owned = overlay(base, {
    autoUpdateMode: app.update !== APP_DEFAULTS.update && UPDATE.write(app.update),
    trackIds: app.tracks.length > 0 && app.tracks,
    autoInstallPolicy: overlay(install, {
      autoInstallMode: app.install !== APP_DEFAULTS.install && INSTALL.write(app.install),
      autoInstallPriority: app.priority,
      minimumVersionCode: app.minimumVersion,
      autoInstallConstraint: constraint && [constraint],
    }),
    managedConfiguration: overlay(base.managedConfiguration, {
      managedProperty: app.config.length > 0 && writeConfig(app.config, secrets),
    }),
  });
  return { ...owned, productId: productIdOf(app.package) };
}

/** Sets each field, or takes it out where its value is falsy. Undefined if nothing is left. */
function overlay(base: unknown, fields: Json): Json | undefined {
  const kept = Object.entries({ ...objectOr(base), ...fields }).filter(
    ([key, value]) => !Object.hasOwn(fields, key) || value,
  );
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

function writeConfig(config: Config, secrets: Secrets): Json[] {
  return config.map(({ key, value }) => ({ key, ...writeValue(value, secrets) }));
}

function writeValue(value: ConfigValue, secrets: Secrets): Json {
  const reveal = (text: ConfigText): string => (typeof text === "string" ? text : secrets.reveal(text.env));
  const bundle = (config: Config): Json => ({ managedProperty: writeConfig(config, secrets) });
  if (value === null) return {};
  if (typeof value === "boolean") return { valueBool: value };
  if (typeof value === "number") return { valueInteger: value };
  if (typeof value === "string" || "env" in value) return { valueString: reveal(value) };
  if ("list" in value) return { valueStringArray: value.list.map(reveal) };
  return "bundle" in value ? { valueBundle: bundle(value.bundle) } : { valueBundleArray: value.bundles.map(bundle) };
}

function objectOr(value: unknown): Json {
  return isRecord(value) ? value : {};
}

function listOr(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}
