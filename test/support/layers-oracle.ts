// What a manifest means for one device, worked out from the manual's rules one device at a time. It shares only the
// rollout's hash with the product. A *fleet* here is a manifest's data, with the text of its files and its secrets.

import { rolloutPlace } from "../../src/policy/rules.js";
import { SALT } from "./fleet.js";

const MODES = { autoInstallOnce: "once", forceAutoInstall: "forced" };
const FORMS = ["$var", "$template", "$json", "$file", "$env"];
const LOCKED_OUT = { availability: "listed", apps: {} };

const listOf = (value) => [value ?? []].flat();
const isPlainMap = (value) => value?.constructor === Object && !FORMS.some((form) => form in value);
const mapValues = (map, change) => Object.fromEntries(Object.entries(map).map(([key, each]) => [key, change(each)]));

/** A device's own sets and its variables. Undefined if its account does not let it in. */
function deviceOf(fleet, name, androidId) {
  const account = fleet.accounts[name];
  const declared = Object.entries(account.devices ?? {}).find(([, device]) => device.androidId === androidId);
  if (account.devices && !declared) return undefined;
  const [deviceName, device] = declared ?? [];
  return {
    firstName: account.renamedFrom ?? name,
    sets: listOf(device?.productSet ?? account.productSet),
    vars: {
      ...account.vars,
      ...device?.vars,
      "account.name": name,
      "account.email": account.email,
      "device.name": deviceName,
      "device.androidId": androidId,
    },
  };
}

function matches({ where = {} }, { sets, vars }) {
  const isSame = (name, a, b) =>
    name === "device.androidId"
      ? Number.parseInt(a, 16) === Number.parseInt(b, 16)
      : a.toLowerCase() === b?.toLowerCase();
  const holds = ([name, values]) => listOf(values).some((value) => isSame(name, value, vars[name]));
  return sets.length > 0 && Object.entries(where).every(holds);
}

function isInShare({ productSet, percent = 100, by }, { firstName, vars }) {
  const key = by ? vars[by]?.toLowerCase() : firstName;
  return key !== undefined && rolloutPlace(SALT, productSet, key) < percent;
}

/** The lowest first. */
function assignmentsOf(fleet, device) {
  return Object.entries(fleet.assignments)
    .map(([name, assignment]) => ({ name, priority: 0, ...assignment }))
    .filter((assignment) => matches(assignment, device) && isInShare(assignment, device))
    .sort((a, b) => a.priority - b.priority);
}

/** A set stands for those that it extends, and then itself. */
function chainOf(fleet, name) {
  const set = fleet.productSets[name];
  return [...listOf(set.extends).flatMap((parent) => chainOf(fleet, parent)), set];
}

function merged(below, above) {
  if (!isPlainMap(below) || !isPlainMap(above)) return above;
  return {
    ...below,
    ...Object.fromEntries(Object.entries(above).map(([key, each]) => [key, merged(below[key], each)])),
  };
}

function layered(sets) {
  const policy = { availability: "listed", apps: {} };
  for (const { apps, extends: _parents, ...settings } of sets) {
    Object.assign(policy, settings);
    for (const [name, entry] of Object.entries(apps)) {
      if (entry === false) delete policy.apps[name];
      else if (!entry.merge) policy.apps[name] = entry;
      else if (policy.apps[name]) policy.apps[name] = merged(policy.apps[name], entry);
    }
  }
  return policy;
}

/** `read` gives a variable's text, and is told whether there is a default. */
function filled(value, fleet, read) {
  if (typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item) => filled(item, fleet, read));
  if ("$env" in value) return fleet.env[value.$env];
  if ("$file" in value) return fleet.files[value.$file];
  if ("$json" in value) return JSON.stringify(filled(value.$json, fleet, read));
  if ("$template" in value) return filledTemplate(value.$template, read);
  if (!("$var" in value)) return mapValues(value, (each) => filled(each, fleet, read));
  const text = String(read(value.$var, value.default));
  if (value.as === "integer") return Number.parseInt(text, 10);
  return value.as === "boolean" ? text.toLowerCase() === "true" : text;
}

function filledTemplate(template, read) {
  const fill = (piece) => {
    const [start, ...rest] = piece.split("${");
    return (
      start + rest.map((part) => read(part.slice(0, part.indexOf("}"))) + part.slice(part.indexOf("}") + 1)).join("")
    );
  };
  return template.split("$$").map(fill).join("$");
}

/** A list of texts is a set of choices. A list of maps keeps its order. */
function unordered(value) {
  if (typeof value !== "object") return value;
  if (!Array.isArray(value)) return mapValues(value, unordered);
  return typeof value[0] === "string" ? value.toSorted() : value.map(unordered);
}

/**
 * The device's `policy` (undefined if it is left alone), the apps `removed` from it, and the variables `missing` for it.
 * Without an `androidId`, it is any device of an open account that no assignment names.
 */
export function meaningFor(fleet, name, androidId = "0") {
  const device = deviceOf(fleet, name, androidId);
  if (!device) return { policy: LOCKED_OUT, removed: [], missing: [] };
  if (device.sets.length === 0) return { removed: [], missing: [] };
  const names = [...device.sets, ...assignmentsOf(fleet, device).map(({ productSet }) => productSet)];
  const { apps, ...settings } = layered(names.flatMap((each) => chainOf(fleet, each)));
  const missing = Object.values(fleet.assignments)
    .filter((assignment) => assignment.by && matches(assignment, device) && !device.vars[assignment.by])
    .map(({ by }) => by);
  const read = (variable, standIn) => {
    const value = device.vars[variable] ?? standIn;
    if (value === undefined) missing.push(variable);
    return value;
  };
  const removed = Object.keys(apps).filter((app) => apps[app].install === "removed");
  const kept = Object.fromEntries(Object.entries(apps).filter(([app]) => !removed.includes(app)));
  const appOf = ({ install = "available", minimumVersion = 0, config = {} }) => ({
    install,
    minimumVersion,
    config: unordered(filled(config, fleet, read)),
  });
  return { policy: { ...settings, apps: mapValues(kept, appOf) }, removed, missing };
}

/** The entries that a set lays over an app: its last replacement or drop, if it has one, and the merges after that. */
function entriesFor(sets, app) {
  const entries = sets.map(({ apps }) => apps[app]).filter((entry) => entry !== undefined);
  return entries.slice(
    Math.max(
      0,
      entries.findLastIndex((entry) => !entry.merge),
    ),
  );
}

function differ(a, b) {
  if (a === undefined || b === undefined) return false;
  if (isPlainMap(a) && isPlainMap(b)) return Object.keys(a).some((key) => differ(a[key], b[key]));
  return JSON.stringify(a) !== JSON.stringify(b);
}

function disagree(ours, theirs) {
  const settingsOf = (sets) => Object.assign({}, ...sets, { apps: undefined, extends: undefined });
  const disagreeOn = (app) => {
    const [a, b] = [entriesFor(ours, app), entriesFor(theirs, app)];
    if (b.length === 0 || (a[0] === false && b[0] === false)) return false;
    if (a[0].merge && b[0].merge) return differ(a.reduce(merged), b.reduce(merged));
    return [...a, ...b].some((entry) => !a.includes(entry) || !b.includes(entry));
  };
  return differ(settingsOf(ours), settingsOf(theirs)) || ours.flatMap(({ apps }) => Object.keys(apps)).some(disagreeOn);
}

/** The pairs of assignments that have one priority and disagree on this device. */
export function rivalsFor(fleet, name, androidId = "0") {
  const device = deviceOf(fleet, name, androidId);
  const reaching = device ? assignmentsOf(fleet, device) : [];
  return reaching.flatMap((a, index) =>
    reaching
      .slice(index + 1)
      .filter((b) => a.priority === b.priority && disagree(chainOf(fleet, a.productSet), chainOf(fleet, b.productSet)))
      .map((b) => [a.name, b.name]),
  );
}

function configIn(bundle) {
  const read = ({ valueString, valueInteger, valueBool, valueStringArray, valueBundle, valueBundleArray }) =>
    valueString ??
    valueInteger ??
    valueBool ??
    valueStringArray?.toSorted() ??
    valueBundleArray?.map(configIn) ??
    configIn(valueBundle);
  return Object.fromEntries((bundle?.managedProperty ?? []).map((property) => [property.key, read(property)]));
}

/** A policy in Play's form, in the form of `meaningFor`. */
export function meaningOf(policy) {
  const apps = (policy?.productPolicy ?? []).map(({ productId, autoInstallPolicy, managedConfiguration }) => [
    productId.slice("app:".length),
    {
      install: MODES[autoInstallPolicy?.autoInstallMode] ?? "available",
      minimumVersion: autoInstallPolicy?.minimumVersionCode ?? 0,
      config: configIn(managedConfiguration),
    },
  ]);
  return {
    availability: { whitelist: "listed", all: "all" }[policy?.productAvailabilityPolicy],
    reports: policy?.deviceReportPolicy === "deviceReportEnabled",
    apps: Object.fromEntries(apps),
  };
}
