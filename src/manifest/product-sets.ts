import { relative, sep } from "node:path";
import { SET_SEPARATOR } from "../model/layers.js";
import type { AppSettings, DeviceSettings, MaintenanceWindow } from "../model/policy.js";
import { lossyReplacementsIn } from "../policy/layer-faults.js";
import { type AppEntry, combineLayers, type Layer } from "../policy/layers.js";
import { describeExcess, MOST_POLICY_BYTES } from "../policy/size.js";
import { isValidWindow, parseWindow } from "../policy/window.js";
import { type Complete, cached, groupBy, once } from "../util/collections.js";
import { didYouMean } from "../util/suggest.js";
import { aFew, normalName, quote } from "../util/text.js";
import { resolveConfig } from "./config.js";
import type { AppInput, ProductSetInput } from "./definition.js";
import { LIMITS } from "./limits.js";
import { asList, type Named } from "./names.js";
import type { Position, Problems } from "./problems.js";
import { ValueForms } from "./value-forms.js";

const PACKAGE = /^[A-Za-z]\w*(\.[A-Za-z]\w*)+$/;

export function isPackage(name: string): boolean {
  return PACKAGE.test(name);
}

export function checkPackage(name: string, position: () => Position, problems: Problems): void {
  if (isPackage(name)) return;
  const hint = name.startsWith("app:") ? "; leave out the app: prefix" : " such as com.example.app";
  problems.error(position(), `${quote(name)} is not a package name${hint}`);
}

interface SetsContext {
  /** Absent when some of the manifest is unreadable, so that any name may exist. */
  readonly typedNames: ReadonlySet<string> | undefined;
  readonly ignored: readonly string[];
  readonly folder: string;
  readonly withFiles: boolean;
  readonly problems: Problems;
}

/** Reads each product set into one layer, with its `extends` worked in. */
export class ProductSets {
  readonly layers = new Map<string, Layer>();
  readonly forms: ValueForms;
  /** Where each app's entry was typed. */
  readonly positions = new Map<AppEntry, Position>();
  /** Those with `merge: false`. */
  readonly #meantToReplace = new Set<AppEntry>();
  readonly #cells = new Map<string, readonly string[]>();
  readonly #byLowerCase = once(() => groupBy(this.sets.keys(), (name) => name.toLowerCase()));
  private readonly problems: Problems;

  constructor(
    readonly sets: ReadonlyMap<string, Named<ProductSetInput>>,
    private readonly context: SetsContext,
  ) {
    this.problems = context.problems;
    this.forms = new ValueForms(context.folder, context.withFiles, context.problems);
    for (const set of sets.values()) this.#flatten(set, []);
  }

  /** The product sets that `holder` names. Undefined if it names none, or an unknown one, which is reported. */
  namedBy(holder: { readonly productSet?: string | readonly string[] }): string[] | undefined {
    if (holder.productSet === undefined) return undefined;
    const names = asList(holder.productSet).map((name) => normalName(name));
    const unknown = names.filter((name) => !this.sets.has(name));
    if (names.length > 0 && unknown.length === 0) return names;
    const position = this.problems.valueAt(holder, "productSet");
    if (names.length === 0)
      this.problems.error(position, "the list names no product set. Add one, or take the key out");
    for (const name of unknown) this.#reportUnknown(name, position);
    return undefined;
  }

  /** The names in a roster's cell. A set with that very name wins over splitting it at each `+`. */
  namesInCell(cell: string): readonly string[] {
    return cached(this.#cells, cell, () => this.#splitCell(cell));
  }

  #splitCell(cell: string): string[] {
    if (this.#inAnyCase(normalName(cell)).length > 0) return [this.spellingOf(cell)];
    const split = (separator: string): string[] => cell.split(separator).map((part) => this.spellingOf(part.trim()));
    // With spaces around it, a `+` can stand beside a name that holds one.
    const [spaced, tight] = [split(SET_SEPARATOR), split("+")];
    return spaced.every((name) => this.sets.has(name)) || tight.includes("") ? spaced : tight;
  }

  /** Exports change letter case at will, so a roster's name may differ in it, as long as only one set fits. */
  spellingOf(typed: string): string {
    const [only, another] = this.#inAnyCase(normalName(typed));
    return only !== undefined && another === undefined ? only : typed;
  }

  #inAnyCase(name: string): readonly string[] {
    return this.#byLowerCase().get(name.toLowerCase()) ?? [];
  }

  #reportUnknown(name: string, position: Position): void {
    const { typedNames } = this.context;
    if (!typedNames || typedNames.has(name)) return;
    const alike = this.#inAnyCase(name);
    const hint =
      alike.length > 1
        ? `. It could be ${alike.map(quote).join(" or ")}: write the one that is meant`
        : didYouMean(name, typedNames) || ". Define it under productSets";
    this.problems.error(position, `unknown product set ${quote(name)}${hint}`);
  }

  warnOfLossyReplacements(layers: readonly Layer[]): void {
    for (const { packageName, entry, replaced, lost } of lossyReplacementsIn(layers)) {
      const position = this.positions.get(entry);
      if (!position || this.#meantToReplace.has(entry)) continue;
      this.problems.warn(
        position,
        `this replaces the entry for ${packageName} in ${quote(replaced.productSet)}, and so drops its ${aFew(lost)}. ` +
          "To change only what is stated here, add merge: true. If the loss is meant, add merge: false",
      );
    }
  }

  /** A set with its `extends` worked in. `trail` is the sets that led here, so that a cycle shows. */
  #flatten(set: Named<ProductSetInput>, trail: readonly string[]): Layer {
    return cached(this.layers, set.name, () => {
      const parents = this.#parentsOf(set.input, [...trail, set.name]);
      const layers = [...parents, this.#ownLayer(set, parents)];
      this.warnOfLossyReplacements(layers);
      return combineLayers(layers);
    });
  }

  #parentsOf(input: ProductSetInput, trail: readonly string[]): Layer[] {
    const { problems } = this;
    return asList(input.extends).flatMap((typed, index) => {
      const name = normalName(typed);
      const parent = this.sets.get(name);
      const position =
        typeof input.extends === "object" ? problems.valueAt(input.extends, index) : problems.valueAt(input, "extends");
      if (!parent) {
        this.#reportUnknown(name, position);
      } else if (trail.includes(name)) {
        const cycle = [...trail.slice(trail.indexOf(name)), name].join(" -> ");
        problems.error(position, `extends forms a cycle: ${cycle}. Take one of the links out`);
      } else if (trail.length > LIMITS.nesting) {
        problems.stop(position, `extends is nested deeper than the limit of ${LIMITS.nesting} levels`);
      } else {
        return [this.#flatten(parent, trail)];
      }
      return [];
    });
  }

  #ownLayer({ name: productSet, input }: Named<ProductSetInput>, parents: readonly Layer[]): Layer {
    const { problems } = this;
    const typedApps = input.apps ?? {};
    const apps = new Map<string, AppEntry[]>();
    let length = 0;
    for (const [name, app] of Object.entries(typedApps)) {
      const position = problems.keyAt(typedApps, name);
      // Before the configuration is read, since a few aliases can stand for more text than memory holds.
      length += lengthOfTexts(app);
      if (length > MOST_POLICY_BYTES) problems.stop(position, describeExcess(quote(productSet), length, name));
      checkPackage(name, () => position, problems);
      if (app !== false && this.context.ignored.includes(name)) {
        problems.error(position, `${name} is in ignoreApps, so no product set can manage it. Take it out of one`);
      }
      const hint = app === false ? misspeltDrop(name, parents) : "";
      if (hint) problems.warn(position, `${name} is dropped, but no extended set has it${hint}`);
      const entry = { ...this.#contentOf(name, app), productSet, ...this.#placeOf(position) };
      this.positions.set(entry, position);
      if (app !== false && app.merge === false) this.#meantToReplace.add(entry);
      apps.set(name, [entry]);
    }
    return { settings: resolveSettings(input, problems), apps };
  }

  #contentOf(name: string, app: AppInput | false): Pick<AppEntry, "mode" | "settings" | "config"> {
    if (app === false) return { mode: "drop", settings: {}, config: [] };
    const config = app.config ? resolveConfig(name, app.config, this.forms) : [];
    return { mode: app.merge ? "merge" : "replace", settings: appSettingsOf(app), config };
  }

  #placeOf({ source, offset }: Position): Pick<AppEntry, "file" | "line"> {
    return { file: relative(this.context.folder, source.path).replaceAll(sep, "/"), line: source.locate(offset).line };
  }
}

function lengthOfTexts(typed: unknown): number {
  if (typeof typed === "string") return typed.length;
  if (typeof typed !== "object" || typed === null) return 0;
  return Object.entries(typed).reduce((sum, [key, value]) => sum + key.length + lengthOfTexts(value), 0);
}

function resolveSettings(input: ProductSetInput, problems: Problems): Complete<Partial<DeviceSettings>> {
  return {
    availability: input.availability,
    maintenanceWindow: input.maintenanceWindow && resolveWindow(input.maintenanceWindow, problems),
    reports: input.reports,
  };
}

function misspeltDrop(name: string, parents: readonly Layer[]): string {
  const inherited = parents.flatMap((parent) => [...parent.apps.keys()]);
  return inherited.includes(name) ? "" : didYouMean(name, inherited);
}

function appSettingsOf(input: AppInput): Complete<Partial<AppSettings>> {
  return {
    install: input.install,
    update: input.update,
    priority: input.priority,
    minimumVersion: input.minimumVersion,
    tracks: input.tracks && [...new Set(input.tracks)].sort(),
    network: input.installWhen?.network,
    charging: input.installWhen?.charging,
    idle: input.installWhen?.idle,
  };
}

function resolveWindow(input: { start: string; duration: string }, problems: Problems): MaintenanceWindow {
  const window = parseWindow(input);
  if (!isValidWindow(window)) {
    problems.error(
      problems.valueAt(input, "duration"),
      `Google allows a maintenance window of 30 minutes to 24 hours (30m to 24h), not ${input.duration}`,
    );
  }
  return window;
}
