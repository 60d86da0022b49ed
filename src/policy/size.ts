// How large a policy is once it is filled in, worked out without filling it in. It is about that of Play's form.

import type { AppPolicy, ConfigScalar, Policy, Values } from "../model/policy.js";
import { cached } from "../util/collections.js";
import { digits } from "../util/text.js";
import { type ConfigFolder, foldConfig, isPlaceholder, oncePerMap } from "./config.js";
import { needsOf, type PolicyNeeds } from "./placeholders.js";
import { valueIn } from "./variables.js";

/** A real till's is a hundredth of this. Ten such devices must fit one reply of Play's: see `google/http/body.ts`. */
export const MOST_POLICY_BYTES = 5 * 2 ** 20;

/** What Play's JSON puts around each. */
const BYTES_AROUND = { setting: 30, app: 100 };

const sum = (sizes: readonly number[]): number => sizes.reduce((total, size) => total + size, 0);

/** Without its variables. A secret's size is not known. */
function sizeOfScalar(value: ConfigScalar): number {
  if (typeof value === "string") return Buffer.byteLength(value);
  if (!isPlaceholder(value) || "var" in value) return 0;
  if ("json" in value) return sum(value.json.map(sizeOfScalar));
  return sizeOfScalar("file" in value ? value.text : value.template);
}

const TO_SIZE: ConfigFolder<number, number> = {
  scalar: sizeOfScalar,
  list: (items) => sum(items.map(sizeOfScalar)),
  entries: (entries) => sum(entries.map(([key, size]) => BYTES_AROUND.setting + key.length + size)),
  bundle: (size) => size,
  bundles: sum,
  shortCut: oncePerMap(),
};

function sizeOfApp({ config }: AppPolicy): number {
  return BYTES_AROUND.app + (config.length === 0 ? 0 : foldConfig(config, TO_SIZE));
}

function sizeOfValues(uses: PolicyNeeds["uses"], values: Values | undefined): number {
  return sum(uses.map(({ variable }) => sizeOfScalar(valueIn(values, variable.var) ?? variable.default ?? "")));
}

const fixedSizes = new WeakMap<Policy, number>();

/** Undefined within the limit. Otherwise its size, and the package that takes the most room. */
export function excessOf(policy: Policy, values: Values | undefined): { bytes: number; app: string } | undefined {
  const { uses } = needsOf(policy);
  const bytes = cached(fixedSizes, policy, () => sum(policy.apps.map(sizeOfApp))) + sizeOfValues(uses, values);
  if (bytes <= MOST_POLICY_BYTES) return undefined;
  const sizes = policy.apps.map((app) => {
    const own = uses.filter((use) => use.app === app.package);
    return { name: app.package, size: sizeOfApp(app) + sizeOfValues(own, values) };
  });
  const [largest] = sizes.sort((a, b) => b.size - a.size);
  return { bytes, app: largest?.name ?? "" };
}

export function describeExcess(whose: string, bytes: number, app: string): string {
  const inMebibytes = (size: number): string => `${digits(Math.ceil(size / 2 ** 20))} MiB`;
  return (
    `the policy of ${whose} comes to ${inMebibytes(bytes)} once it is filled in, and the limit is ` +
    `${inMebibytes(MOST_POLICY_BYTES)}. Shorten the files and values of ${app}, or use them less often`
  );
}
