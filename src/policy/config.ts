import type { ConfigValue, Policy, Secret } from "../model/policy.js";

/** Play's integers have 32 bits. */
export function isInt32(value: number): boolean {
  return value === (value | 0);
}

export function isSecret(value: unknown): value is Secret {
  return typeof value === "object" && value !== null && "env" in value;
}

/** The names of the variables that a policy reads, sorted. */
export function variablesOf(policy: Policy): string[] {
  const inValue = (value: ConfigValue): string[] => {
    if (value === null || typeof value !== "object") return [];
    if ("env" in value) return [value.env];
    if ("list" in value) return value.list.flatMap(inValue);
    return ("bundle" in value ? value.bundle : value.bundles.flat()).flatMap((property) => inValue(property.value));
  };
  return [...new Set(policy.apps.flatMap((app) => inValue({ bundle: app.config })))].sort();
}
