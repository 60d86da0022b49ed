import { isRecord } from "../util/collections.js";
import { invalid } from "./api.js";
import { isKnownProduct } from "./products.js";
import type { PolicyRecord } from "./records.js";
import type { World } from "./world.js";

const HALF_HOUR_MS = 1_800_000;
const DAY_MS = 86_400_000;

/** Refuses what Google's documents say that Play refuses. */
export function checkPolicy(world: World, policy: PolicyRecord): void {
  const entries = policy.productPolicy ?? [];
  checkProducts(
    world,
    entries.map((entry) => entry.productId),
  );
  checkInstallPolicies(entries.map((entry) => entry.autoInstallPolicy).filter(isRecord));
  checkWindow(policy.maintenanceWindow);
  for (const entry of entries) checkBundle(entry.managedConfiguration);
}

function checkProducts(world: World, productIds: readonly string[]): void {
  for (const productId of productIds) {
    const isUnknown = !isKnownProduct(world, productId);
    if (isUnknown && world.is("unknownProduct", "refused")) invalid(`The product ${productId} is unknown.`);
  }
  if (new Set(productIds).size < productIds.length) invalid("A product is listed twice.");
}

function checkInstallPolicies(installs: readonly Record<string, unknown>[]): void {
  const withMinimum = installs.filter((install) => install.minimumVersionCode);
  if (withMinimum.length > 20) invalid("More than 20 apps have a minimum version.");
  for (const { autoInstallConstraint: constraints } of installs) {
    if (!Array.isArray(constraints)) continue;
    if (constraints.length > 1 || constraints.some((each) => Object.keys(each).length === 0)) {
      invalid("An app has at most one install constraint, with at least one field.");
    }
  }
}

function checkWindow(window: unknown): void {
  if (!isRecord(window)) return;
  const duration = Number(window.durationMs);
  if (!(duration >= HALF_HOUR_MS && duration <= DAY_MS)) invalid("A maintenance window lasts 30 minutes to 24 hours.");
}

function checkBundle(bundle: unknown): void {
  if (!isRecord(bundle) || !Array.isArray(bundle.managedProperty)) return;
  for (const property of bundle.managedProperty.filter(isRecord)) {
    const { valueInteger = 0, valueBundle, valueBundleArray } = property;
    if (Object.keys(property).filter((key) => key.startsWith("value")).length > 1)
      invalid(`${property.key} has two values.`);
    if (valueInteger !== (Number(valueInteger) | 0)) invalid(`${property.key} is no 32-bit integer: ${valueInteger}`);
    for (const inner of [valueBundle, valueBundleArray].flat()) checkBundle(inner);
  }
}

/** Google's general rule for an update mask: fields that are not sent stay, and a list is added to. */
export function merged(old: PolicyRecord, sent: PolicyRecord): PolicyRecord {
  const entries = [...(old.productPolicy ?? []), ...(sent.productPolicy ?? [])];
  const lastOfEachApp = new Map(entries.map((entry) => [entry.productId, entry]));
  return { ...old, ...sent, productPolicy: [...lastOfEachApp.values()] };
}

const DEFAULT_VALUES: unknown[] = [
  0,
  "0",
  "doNotAutoInstall",
  "autoUpdateDefault",
  "deviceReportDisabled",
  "anyNetwork",
  "chargingNotRequired",
  "deviceIdleNotRequired",
];
const UNORDERED = ["productPolicy", "managedProperty", "trackIds", "valueStringArray"];

/** The policy as Play might hand it back. */
export function readBack(world: World, policy: PolicyRecord): unknown {
  if (world.is("policyReadBack", "asWritten")) return policy;
  return reorder(
    world.is("policyReadBack", "defaultsAdded") ? withDefaults(policy) : policy,
    "",
    world.is("policyReadBack", "defaultsDropped"),
  );
}

function withDefaults(policy: PolicyRecord): unknown {
  const productPolicy = (policy.productPolicy ?? []).map((entry) => ({
    autoUpdateMode: "autoUpdateDefault",
    trackIds: [],
    ...entry,
    autoInstallPolicy: {
      autoInstallMode: "doNotAutoInstall",
      autoInstallPriority: 0,
      minimumVersionCode: 0,
      autoInstallConstraint: [
        { networkTypeConstraint: "anyNetwork", chargingStateConstraint: "chargingStateConstraintUnspecified" },
      ],
      ...(isRecord(entry.autoInstallPolicy) && entry.autoInstallPolicy),
    },
    managedConfiguration: {
      kind: "androidenterprise#managedConfiguration",
      productId: entry.productId,
      ...(isRecord(entry.managedConfiguration) && entry.managedConfiguration),
    },
  }));
  return {
    deviceReportPolicy: "deviceReportDisabled",
    autoUpdatePolicy: "autoUpdatePolicyUnspecified",
    ...policy,
    productPolicy,
  };
}

function reorder(value: unknown, key: string, dropsDefaults: boolean): unknown {
  if (Array.isArray(value)) {
    const items = value.map((item) => reorder(item, "", dropsDefaults));
    return UNORDERED.includes(key) ? items.reverse() : items;
  }
  if (!isRecord(value)) return value;
  const isDefault = ([name, inner]: [string, unknown]): boolean => {
    if (typeof inner === "object") return Object.keys(inner ?? {}).length === 0;
    return name !== "key" && (name.startsWith("value") ? !inner : DEFAULT_VALUES.includes(inner));
  };
  const entries = Object.entries(value).map(([name, inner]): [string, unknown] => [
    name,
    reorder(inner, name, dropsDefaults),
  ]);
  return Object.fromEntries(entries.filter((entry) => !(dropsDefaults && isDefault(entry))).reverse());
}
