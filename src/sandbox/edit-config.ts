import { isRecord } from "../util/collections.js";
import { quote } from "../util/text.js";
import { invalid } from "./api.js";
import { isInt32 } from "./checks.js";
import type { ConfigEdit, PolicyRecord } from "./records.js";
import type { World } from "./world.js";

type Entry = NonNullable<PolicyRecord["productPolicy"]>[number];

/** Edits the keys at the top of an app's configuration, in those of the policies that have the app. */
export function editConfig(world: World, policyKeys: readonly string[], edit: ConfigEdit): void {
  const { package: name, set = {}, unset = [] } = edit;
  const added = Object.entries(set).map(([key, value]) => toProperty(key, value));
  const found = policyKeys.flatMap((policyKey) => {
    const policy = world.policies.get(policyKey);
    const entry = policy?.productPolicy?.find(({ productId }) => productId === `app:${name}`);
    return policy && entry ? { policyKey, policy, entry } : [];
  });
  if (found.length === 0) invalid(`No chosen device has ${quote(name)} in its policy. Apply first, or add --add-app.`);
  const oldKeys = found.flatMap(({ entry }) => propertiesOf(entry).map(({ key }) => key));
  const missing = unset.find((key) => !oldKeys.includes(key));
  if (missing !== undefined) invalid(`The configuration of ${name} has no key ${quote(missing)} to unset.`);

  const replaced = new Set<unknown>([...Object.keys(set), ...unset]);
  for (const { policyKey, policy, entry } of found) {
    const managedProperty = [...propertiesOf(entry).filter(({ key }) => !replaced.has(key)), ...added];
    const edited = { ...entry, managedConfiguration: { ...configurationOf(entry), managedProperty } };
    const productPolicy = policy.productPolicy?.map((each) => (each === entry ? edited : each));
    world.policies.set(policyKey, { ...policy, productPolicy });
  }
}

function configurationOf({ managedConfiguration }: Entry): Record<string, unknown> {
  return isRecord(managedConfiguration) ? managedConfiguration : {};
}

function propertiesOf(entry: Entry): Record<string, unknown>[] {
  const { managedProperty } = configurationOf(entry);
  return Array.isArray(managedProperty) ? managedProperty.filter(isRecord) : [];
}

function toProperty(key: string, value: string | number | boolean): object {
  if (typeof value === "string") return { key, valueString: value };
  if (typeof value === "boolean") return { key, valueBool: value };
  if (!isInt32(value)) invalid(`${quote(key)} cannot be ${value}: Play's integers have 32 bits. Set it as a text.`);
  return { key, valueInteger: value };
}
