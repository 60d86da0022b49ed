// Works out one device's hot fix. It takes the declared policy, puts the live value into each part that was edited, and
// finds the layer between the two. Then it lays that layer on as a manifest would, and compares the result with the
// live policy as a plan would. So what it says that an apply still writes does not rest on the steps before.

import type { AppPolicy, Config, ConfigValue, Policy } from "../../model/policy.js";
import { bundleOf, valueAt } from "../../policy/config.js";
import { liveSide, type PolicyDiffer } from "../../policy/diff.js";
import { APP_DEFAULTS, settingsOf } from "../../policy/fields.js";
import { layerBetween } from "../../policy/layer-between.js";
import { type Layer, layerOf, policyOf } from "../../policy/layers.js";
import { windowAsTyped } from "../../policy/window.js";
import { compareText } from "../../util/text.js";
import { hasPlainKeys, isExpressible } from "../import/describe-policy.js";
import type { EditedDevice } from "./edited-devices.js";
import { type Hiding, LiveValues, type Withheld } from "./live-values.js";
import { isWithin, overlaps, type Path } from "./paths.js";

/** A part of the policy that an apply would write, even with the hot fix. `unapplied` is an edit of the manifest. */
export interface Write {
  readonly path: Path;
  readonly why: Withheld | "gated" | "unapplied";
}

export interface KeptEdit {
  readonly device: EditedDevice;
  readonly layer: Layer;
  readonly writes: readonly Write[];
}

export function keepEdit(device: EditedDevice, context: Hiding & { readonly differ: PolicyDiffer }): KeptEdit {
  const { declared, live, edited, uninstalled } = device;
  const pathsToWrite = (policy: Policy): Path[] =>
    context.differ.diff(liveSide(live), { ...declared, policy }).map(({ path }) => path);
  const isEdited = (path: Path): boolean => edited.some((other) => overlaps(path, other));

  const taker = new Taker(device, pathsToWrite(declared.policy).filter(isEdited), context);
  const layer = layerBetween(declared.policy, taker.take());
  const result = policyOf([layerOf(declared.policy), layer], declared.policy.ignored);
  const writes = pathsToWrite(result).map((path): Write => {
    const cause = taker.leftOut.find((write) => overlaps(path, write.path));
    if (!cause) return { path, why: isEdited(path) ? "inexpressible" : "unapplied" };
    return isWithin(path, cause.path) ? cause : { path, why: cause.why };
  });
  const uninstalls = result.removed
    .filter((name) => !uninstalled.includes(name))
    .map((name): Write => ({ path: ["apps", name], why: "unapplied" }));
  return { device, layer, writes: outermost([...writes, ...uninstalls]) };
}

/** Each once, and without the parts of what is written whole. */
function outermost(writes: readonly Write[]): Write[] {
  const kept: Write[] = [];
  for (const write of writes.toSorted((a, b) => a.path.length - b.path.length)) {
    if (!kept.some(({ path }) => isWithin(write.path, path))) kept.push(write);
  }
  return kept;
}

/** Puts live values into the declared policy. */
class Taker {
  /** Filled by `take`. What is left out and not listed here is inexpressible. */
  readonly leftOut: Write[] = [];

  constructor(
    private readonly device: EditedDevice,
    private readonly wanted: readonly Path[],
    private readonly hiding: Hiding,
  ) {}

  take(): Policy {
    const { live, declared, isGated } = this.device;
    const policy = { ...declared.policy, apps: this.#takeApps() };
    if (this.#wants(["availability"]) && ["listed", "all"].includes(live.availability)) {
      policy.availability = live.availability;
    }
    if (this.#wants(["maintenanceWindow"]) && live.maintenanceWindow && windowAsTyped(live.maintenanceWindow)) {
      policy.maintenanceWindow = live.maintenanceWindow;
    }
    // A manifest that turns off the reports of a device under a gate does not load.
    if (this.#wants(["reports"]) && isGated) this.leftOut.push({ path: ["reports"], why: "gated" });
    else if (this.#wants(["reports"])) policy.reports = live.reports;
    return policy;
  }

  #wants(path: Path): boolean {
    return this.wanted.some((other) => overlaps(path, other));
  }

  #takeApps(): AppPolicy[] {
    const { apps } = this.device.declared.policy;
    const isWanted = (app: AppPolicy): boolean => this.#wants(["apps", app.package]);
    const taken = this.device.live.apps.filter(isWanted).flatMap((live) => {
      const blank = { ...APP_DEFAULTS, package: live.package };
      const declared = apps.find((app) => app.package === live.package) ?? blank;
      return isExpressible(blank) ? this.#takeApp(declared, live) : [];
    });
    return [...apps.filter((app) => !isWanted(app)), ...taken];
  }

  #takeApp(declared: AppPolicy, { package: name, config, ...settings }: AppPolicy): AppPolicy {
    const taken = Object.entries(settings).filter(([key, value]) => {
      const setting = settingsOf({ [key]: value }).find((each) => each.value !== undefined);
      const isWanted = setting !== undefined && this.#wants(["apps", name, ...setting.path]);
      return isWanted && isExpressible({ ...APP_DEFAULTS, package: name, [key]: value });
    });
    const values = new LiveValues(name, this.device, this.hiding);
    const takenConfig = this.#takeConfig(declared.config, config, { app: name, keys: [], values });
    return { ...declared, ...Object.fromEntries(taken), config: takenConfig };
  }

  #takeConfig(declared: Config, live: Config, at: Position): Config {
    const keys = [...new Set([...declared, ...live].map(({ key }) => key))].sort(compareText);
    return keys.flatMap((key) => {
      const value = this.#takeValue(key, valueAt(declared, key), valueAt(live, key), at);
      return value === undefined ? [] : { key, value };
    });
  }

  #takeValue(
    key: string,
    declared: ConfigValue | undefined,
    live: ConfigValue | undefined,
    at: Position,
  ): ConfigValue | undefined {
    const { app, keys, values } = at;
    const path = ["apps", app, "config", ...keys, key];
    if (!this.#wants(path)) return declared;
    if (live === undefined) return undefined;
    const inside = bundleOf(live);
    if (inside && hasPlainKeys([{ key, value: null }])) {
      const bundle = this.#takeConfig(bundleOf(declared) ?? [], inside, { ...at, keys: [...keys, key] });
      return bundle.length > 0 || bundleOf(declared) ? { bundle } : declared;
    }
    const entry = [{ key, value: live }];
    const why = values.whyWithheld(entry, keys);
    if (why === undefined) return valueAt(values.inDeclaredForms(entry, keys), key);
    this.leftOut.push({ path, why });
    return declared;
  }
}

/** A map in an app's configuration. */
interface Position {
  readonly app: string;
  readonly keys: readonly string[];
  readonly values: LiveValues;
}
