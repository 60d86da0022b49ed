// A policy is stored and compared with its placeholders in it, however many devices have it. They are filled in from a
// device's values only to compare one value, or to send the policy.

import type {
  Config,
  ConfigScalar,
  ConfigText,
  ConfigValue,
  Placeholder,
  Policy,
  Secret,
  Template,
  Values,
  Variable,
} from "../model/policy.js";
import { cached } from "../util/collections.js";
import { sha256 } from "../util/hash.js";
import { quote } from "../util/text.js";
import {
  foldConfig,
  isPlaceholder,
  isSecret,
  isTextList,
  type LeafValue,
  mapperOf,
  referencesIn,
  referencesOf,
} from "./config.js";
import { convert, TYPE_WORDS, valueIn } from "./variables.js";

/** `$$`, or `${NAME}`. Any other `$` stands for itself. */
const TEMPLATE_PART = /\$(?:\$|\{([^{}]*)\})/g;

export function namesInTemplate(template: string): string[] {
  return [...template.matchAll(TEMPLATE_PART)].flatMap(([, name]) => name ?? []);
}

export function hasUnclosedName(template: string): boolean {
  return template.replace(TEMPLATE_PART, " ").includes("${");
}

/** One place where a configuration needs a variable. */
export interface VariableUse {
  readonly variable: Variable;
  readonly source: Variable | Template;
}

const usesByPlaceholder = new WeakMap<Placeholder, readonly VariableUse[]>();

export function usesIn(value: ConfigScalar): readonly VariableUse[] {
  if (!isPlaceholder(value) || "file" in value) return [];
  return cached(usesByPlaceholder, value, () => {
    if ("json" in value) return value.json.flatMap(usesIn);
    if ("var" in value) return [{ variable: value, source: value }];
    return namesInTemplate(value.template).map((name) => ({ variable: { var: name }, source: value }));
  });
}

/** What a policy needs before it can be sent. */
export interface PolicyNeeds {
  readonly hasPlaceholders: boolean;
  readonly uses: readonly (VariableUse & { readonly app: string })[];
  /** The variables' names, sorted. */
  readonly names: readonly string[];
}

const needsByPolicy = new WeakMap<Policy, PolicyNeeds>();

export function needsOf(policy: Policy): PolicyNeeds {
  return cached(needsByPolicy, policy, () => {
    const uses = policy.apps.flatMap(({ package: app, config }) =>
      referencesOf(config).flatMap((value) => usesIn(value).map((use) => ({ ...use, app }))),
    );
    const names = [...new Set(uses.map(({ variable }) => variable.var))].sort();
    return { hasPlaceholders: policy.apps.some(({ config }) => hasPlaceholders(config)), uses, names };
  });
}

export function hasPlaceholders(config: Config): boolean {
  return referencesOf(config).some(isPlaceholder);
}

/** Whether it may come out differently for each device. */
export function usesVariables(value: ConfigValue | undefined): boolean {
  return value !== undefined && referencesIn(value).some((reference) => usesIn(reference).length > 0);
}

/** The uses that these values cannot satisfy. */
export function unmetUses(policy: Policy, values: Values | null | undefined): PolicyNeeds["uses"] {
  return needsOf(policy).uses.filter(({ variable }) => resolve(variable, values) === undefined);
}

/** Completes the sentence "… needs the variable store, but …". */
export function whyUnmet({ var: name, as }: Variable, values: Values | null | undefined): string {
  const text = valueIn(values, name);
  return text === undefined || as === undefined ? "it has no value" : `${quote(text)} is not ${TYPE_WORDS[as]}`;
}

function resolve(variable: Variable, values: Values | null | undefined): string | number | boolean | undefined {
  const text = valueIn(values, variable.var) ?? variable.default;
  return text === undefined ? undefined : convert(text, variable.as);
}

/** In one pass: what a value holds is never read as a placeholder. */
export function fillPlaceholder(
  placeholder: Placeholder,
  values: Values | null | undefined,
): string | number | boolean {
  if ("file" in placeholder) return placeholder.text;
  if ("json" in placeholder) {
    const pieces = placeholder.json.map((part) =>
      typeof part === "string" ? part : JSON.stringify(fillPlaceholder(part, values)),
    );
    return pieces.join("");
  }
  if ("template" in placeholder) {
    return placeholder.template.replace(TEMPLATE_PART, (_, name: string | undefined) =>
      name === undefined ? "$" : String(fillPlaceholder({ var: name }, values)),
    );
  }
  const value = resolve(placeholder, values);
  if (value === undefined) throw new Error(`the variable ${placeholder.var} was not checked before it was filled in`);
  return value;
}

function fillScalar(value: ConfigScalar, values: Values | null | undefined): Exclude<ConfigScalar, Placeholder> {
  return isPlaceholder(value) ? fillPlaceholder(value, values) : value;
}

function fillText(item: ConfigText, values: Values | null | undefined): string | Secret {
  return isPlaceholder(item) ? String(fillPlaceholder(item, values)) : item;
}

export type FilledLeaf = Exclude<ConfigScalar, Placeholder> | readonly (string | Secret)[];

export function fillLeaf(value: LeafValue, values: Values | null | undefined): FilledLeaf {
  return isTextList(value) ? value.map((item) => fillText(item, values)) : fillScalar(value, values);
}

/** A map with nothing to fill in stays the very same one. */
export function fillConfig(config: Config, values: Values | null | undefined): Config {
  if (!hasPlaceholders(config)) return config;
  const mapper = mapperOf(
    (value) => fillScalar(value, values),
    (item) => fillText(item, values),
  );
  return foldConfig(config, { ...mapper, shortCut: (map, fold) => (hasPlaceholders(map) ? fold() : map) });
}

/** The policy as one device gets it. Secrets stay as they are. */
export function fillPolicy(policy: Policy, values: Values | null | undefined): Policy {
  if (!needsOf(policy).hasPlaceholders) return policy;
  const apps = policy.apps.map((app) =>
    hasPlaceholders(app.config) ? { ...app, config: fillConfig(app.config, values) } : app,
  );
  return { ...policy, apps };
}

const descriptions = new WeakMap<Placeholder, string>();

/** Where a value comes from, as a plan shows it. */
export function describeSource(value: LeafValue): string {
  if (isTextList(value)) return `[${value.map(describeSource).join(", ")}]`;
  if (isSecret(value)) return `(secret $${value.env})`;
  if (!isPlaceholder(value)) return JSON.stringify(value);
  return cached(descriptions, value, () => `(${describePlaceholder(value)})`);
}

function describePlaceholder(placeholder: Placeholder): string {
  if ("file" in placeholder) return `file ${placeholder.file}, sha256 ${sha256(placeholder.text).slice(0, 12)}`;
  if ("template" in placeholder) return `template ${JSON.stringify(placeholder.template)}`;
  if ("json" in placeholder) {
    return `JSON ${placeholder.json.map((part) => (typeof part === "string" ? part : describeSource(part))).join("")}`;
  }
  const { var: name, as, default: standIn } = placeholder;
  const type = as === undefined ? "" : ` as ${as}`;
  return `variable ${name}${type}${standIn === undefined ? "" : `, default ${JSON.stringify(convert(standIn, as))}`}`;
}
