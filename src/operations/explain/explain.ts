import type {
  ExplainedAccount,
  ExplainedApp,
  ExplainedConfig,
  ExplainedDevice,
  ExplainedPolicy,
  ExplainedValue,
  Explanation,
} from "../../model/explanation.js";
import { ownSetsOf } from "../../model/layers.js";
import type { AppPolicy, Config, ConfigScalar, DeviceSettings } from "../../model/policy.js";
import { foldConfig, isPlaceholder } from "../../policy/config.js";
import {
  type Filling,
  fillingOf,
  fillOrName,
  type Grant,
  hasApp,
  missingVariablesOf,
  type Resolved,
  type TracedStack,
} from "../../policy/grants.js";
import { appOf } from "../../policy/layers.js";
import { hasPlaceholders, needsOf, usesVariables } from "../../policy/placeholders.js";
import type { AppOrigin } from "../../policy/stacks.js";
import { ANDROID_ID_VARIABLE } from "../../policy/variables.js";
import { windowAsTyped } from "../../policy/window.js";
import { cached } from "../../util/collections.js";
import { compareText } from "../../util/text.js";
import { type ExplainOptions, select } from "./select.js";

export function explain(manifest: Resolved, options: ExplainOptions): Explanation {
  const { id, ignoreApps } = manifest.declaredState.enterprise;
  const accounts = [...accountsOf(manifest, options)];
  return { format: 1, enterprise: id, ignoreApps, accounts };
}

function* accountsOf(manifest: Resolved, options: ExplainOptions): Generator<ExplainedAccount> {
  const { app } = options;
  const mustHave = options.account === undefined ? app : undefined;
  for (const { account, grants, open } of select(manifest, options)) {
    const kept = grants.filter((grant) => mustHave === undefined || hasApp(grant, mustHave));
    if (mustHave !== undefined && kept.length === 0) continue;
    const made = new Map<Grant["stack"], ExplainedPolicy>();
    // An account's exceptions differ only in their stack, unless the policy holds their id.
    const policyFor = (grant: Grant): ExplainedPolicy =>
      grant.kind === "exception" && !usesId(grant)
        ? cached(made, grant.stack, () => policyOf(grant, app))
        : policyOf(grant, app);
    const devicesOf = (kind: Grant["kind"]): ExplainedDevice[] =>
      kept.flatMap((grant) => {
        const { device } = grant.recipient;
        if (grant.kind !== kind || !device) return [];
        return { name: device.name, androidId: device.androidId, ...policyFor(grant) };
      });
    const productSets = account.productSet ? ownSetsOf(account.productSet) : [];
    yield {
      name: account.name,
      type: account.type,
      email: account.email,
      open: open !== undefined,
      ...(open
        ? policyOf(open, app)
        : { productSets, assignments: [], vars: { ...manifest.vars.get(account) }, apps: {} }),
      devices: devicesOf("device"),
      exceptions: devicesOf("exception"),
    };
  }
}

function usesId({ stack }: Grant): boolean {
  return stack !== undefined && needsOf(stack.policy).names.includes(ANDROID_ID_VARIABLE);
}

function policyOf(grant: Grant, onlyApp: string | undefined): ExplainedPolicy {
  const { recipient, stack } = grant;
  const vars = { ...recipient.accountVars, ...recipient.deviceVars };
  if (!stack) return { productSets: [], assignments: [], vars, apps: {} };
  const filling = fillingOf(grant);
  const missingVars = missingVariablesOf(filling);
  const { availability, maintenanceWindow, reports } = stack.policy;
  const settings = {
    availability,
    maintenanceWindow: maintenanceWindow && windowAsTyped(maintenanceWindow),
    reports,
  } satisfies Record<keyof DeviceSettings, unknown>;
  const apps = appsOf(stack)
    .filter(({ app }) => onlyApp === undefined || app.package === onlyApp)
    .map(({ app, shared }): [string, ExplainedApp] => [
      app.package,
      hasPlaceholders(app.config) ? { ...shared, config: plainConfig(app.config, filling) } : shared,
    ]);
  return {
    productSets: stack.layers.map(({ productSet }) => productSet),
    assignments: stack.layers.flatMap(({ assignment }) => assignment ?? []),
    vars,
    ...(missingVars.length > 0 && { missingVars }),
    ...settings,
    apps: Object.fromEntries(apps),
  };
}

interface StackApp {
  readonly app: AppPolicy;
  /** What every device with this stack has of it. Its `config` is empty if it needs values. */
  readonly shared: ExplainedApp;
}

const appsByStack = new WeakMap<TracedStack, readonly StackApp[]>();

function appsOf(stack: TracedStack): readonly StackApp[] {
  return cached(appsByStack, stack, () =>
    [...stack.origins]
      .sort(([a], [b]) => compareText(a, b))
      .flatMap(([name, origins]) => {
        const entries = origins.map(({ entry }) => entry);
        const app = appOf(name, entries);
        return app ? { app, shared: sharedPartOf(app, origins) } : [];
      }),
  );
}

function sharedPartOf(app: AppPolicy, origins: readonly AppOrigin[]): ExplainedApp {
  const { package: _package, network, charging, idle, config, ...settings } = app;
  return {
    ...settings,
    installWhen: { network, charging, idle },
    config: hasPlaceholders(config) ? {} : plainConfig(config, { unmet: [] }),
    from: origins.map(({ entry: { productSet, file, line }, layer: { assignment } }) => ({
      productSet,
      assignment,
      file,
      line,
    })),
  };
}

/** Those that are the same for every device. */
const plainMaps = new WeakMap<Config, ExplainedConfig>();

function plainConfig(config: Config, filling: Filling): ExplainedConfig {
  const scalar = (value: ConfigScalar): ExplainedValue => (isPlaceholder(value) ? fillOrName(value, filling) : value);
  return foldConfig<ExplainedValue, ExplainedConfig>(config, {
    scalar,
    list: (items) => items.map((item) => (isPlaceholder(item) ? String(fillOrName(item, filling)) : item)),
    // Unlike an assignment, this keeps `__proto__` as a plain key.
    entries: (entries) => Object.fromEntries(entries),
    bundle: (bundle) => bundle,
    bundles: (bundles) => bundles,
    shortCut: (map, fold) => (usesVariables({ bundle: map }) ? fold() : cached(plainMaps, map, fold)),
  });
}
