// The lines that describe a policy, for one grant or for a group that has the same layers. In a group, a value is
// filled in only if it is the same for all.

import type { Assignment, LayerName } from "../../model/declared.js";
import { SET_SEPARATOR } from "../../model/layers.js";
import type { Config, ConfigScalar, DeviceSettings } from "../../model/policy.js";
import { joinPath } from "../../model/report.js";
import { configLeaves, isPlaceholder, isTextList, type LeafValue } from "../../policy/config.js";
import {
  APP_DEFAULTS,
  type AppSetting,
  changedSettings,
  DEVICE_FIELDS,
  settingsOf,
  UNSET,
} from "../../policy/fields.js";
import { fillingOf, fillOrName, type Grant, missingVariablesOf, type TracedStack } from "../../policy/grants.js";
import { appOf } from "../../policy/layers.js";
import { describeSource, needsOf, usesIn } from "../../policy/placeholders.js";
import type { AppOrigin } from "../../policy/stacks.js";
import { variableOf } from "../../policy/variables.js";
import { indented } from "../../report/names.js";
import { aFew, compareText, quote } from "../../util/text.js";

/** Says what a group of grants has for a value of a configuration. */
export type ShowValue = (value: LeafValue) => string;

export function valuesOf(grants: readonly Grant[]): ShowValue {
  const [first] = grants;
  if (!first?.stack) return describeSource;
  const filling = fillingOf(first);
  const { names: needed, uses } = needsOf(first.stack.policy);
  const varying = needed.filter((name) => {
    const value = variableOf(first.recipient, name);
    return grants.some(({ recipient }) => variableOf(recipient, name) !== value);
  });
  const show = (value: ConfigScalar): string => {
    if (!isPlaceholder(value) || "file" in value) return describeSource(value);
    const names = [...new Set(usesIn(value).map(({ variable }) => variable.var))];
    // A value that a higher layer overrules was never checked, and may be missing.
    const isUsed = usesIn(value).every(({ variable }) => uses.some((use) => use.variable === variable));
    if (!isUsed || names.some((name) => varying.includes(name))) return describeSource(value);
    const filled = fillOrName(value, filling);
    const text = "json" in value ? `JSON ${filled}` : JSON.stringify(filled);
    if (names.length === 0) return text;
    const isDefault = "var" in value && value.default !== undefined && !filling.values?.[value.var];
    return `${text} (${isDefault ? "the default of " : ""}${names.length > 1 ? "variables" : "variable"} ${names.join(", ")})`;
  };
  return (value) => (isTextList(value) ? `[${value.map(show).join(", ")}]` : show(value));
}

export function describeLayers(layers: readonly LayerName[]): string {
  return layers
    .map(({ productSet, assignment }) =>
      assignment === undefined ? productSet : `${productSet} (assignment ${assignment})`,
    )
    .join(SET_SEPARATOR);
}

/** Such as `where region is "north", for 10% by store`. */
export function describeRule({ where, percent, by }: Assignment): string {
  const parts = [
    where.length > 0 && `where ${where.map(describeTest).join(" and ")}`,
    percent < 100 && `for ${percent}%${by === undefined ? "" : ` by ${by}`}`,
  ];
  return parts.filter(Boolean).join(", ") || "for everyone with a product set";
}

export function describeTest({ variable, values }: Assignment["where"][number]): string {
  return `${variable} is ${values.length > 1 ? "one of " : ""}${aFew(values.map(quote), 5)}`;
}

export function describeOrigin({ entry, layer }: AppOrigin): string {
  const parts = [
    `product set ${entry.productSet} (${entry.file}:${entry.line})`,
    entry.productSet !== layer.productSet && `which ${layer.productSet} extends`,
    layer.assignment !== undefined && `through assignment ${layer.assignment}`,
  ];
  return parts.filter(Boolean).join(", ");
}

const VERBS = { replace: "from", merge: "changed by", drop: "dropped by" };

export function originLines(origins: readonly AppOrigin[]): string[] {
  // What would merge into an app that is not there has no effect.
  const isThere = origins[0]?.entry.mode === "replace";
  return origins.map((origin) => {
    const { mode } = origin.entry;
    return `${mode === "merge" && !isThere ? "nothing to merge into for" : VERBS[mode]} ${describeOrigin(origin)}`;
  });
}

/** `install`, the other settings that are not the default, and the configuration. Nothing if the app is not there. */
export function settingLines(name: string, origins: readonly AppOrigin[], show: ShowValue): string[] {
  const entries = origins.map(({ entry }) => entry);
  const app = appOf(name, entries);
  if (!app) return [];
  return statedLines(changedSettings({ ...APP_DEFAULTS, install: "" }, app), app.config, show);
}

/** One entry by itself, whatever lies below it. */
export function entryLines(name: string, origin: AppOrigin, show: ShowValue): string[] {
  const { mode, settings, config } = origin.entry;
  const stated = settingsOf(settings).filter(({ value }) => value !== undefined);
  const lines = mode === "merge" ? statedLines(stated, config, show) : settingLines(name, [origin], show);
  return [`${VERBS[mode]} ${describeOrigin(origin)}`, ...lines];
}

function statedLines(settings: readonly AppSetting[], config: Config, show: ShowValue): string[] {
  const ofSettings = settings.map(
    ({ path, value }) => `${path.join(".")}: ${Array.isArray(value) ? `[${value.join(", ")}]` : value}`,
  );
  const ofConfig = [...configLeaves(config).values()].map(({ path, value }) => {
    return `${joinPath(path)}: ${value === null ? "(empty)" : show(value)}`;
  });
  return [...ofSettings, ...ofConfig];
}

export function deviceSettingLines(settings: Partial<DeviceSettings>): string[] {
  return Object.entries(DEVICE_FIELDS).flatMap(([name, { shown }]) => {
    const value = shown({ availability: UNSET, ...settings });
    return value === undefined ? [] : `${name}: ${value}`;
  });
}

export function policyLines(stack: TracedStack, grants: readonly Grant[]): string[] {
  const show = valuesOf(grants);
  const settings = deviceSettingLines(stack.policy);
  const apps = [...stack.origins]
    .sort(([a], [b]) => compareText(a, b))
    .flatMap(([name, origins]) => {
      const own = settingLines(name, origins, show);
      return [own.length > 0 ? name : `${name} (not given)`, ...indented([...originLines(origins), ...own])];
    });
  return [...missingLines(grants), ...settings, ...(apps.length > 0 ? apps : ["no apps"])];
}

export function missingLines(grants: readonly Grant[]): string[] {
  const lacking = grants.flatMap((grant) =>
    grant.kind === "exception"
      ? missingVariablesOf(fillingOf(grant)).map((name) => `${name} under ${grant.recipient.account.name}`)
      : [],
  );
  return lacking.length > 0 ? [`An apply would fail on it, for want of a usable value of ${aFew(lacking)}.`] : [];
}
