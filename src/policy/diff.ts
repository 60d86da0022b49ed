import type { Digests } from "../model/applied.js";
import type { AppPolicy, ConfigText, Policy } from "../model/policy.js";
import { type FieldChange, fieldChange, type Shown } from "../model/report.js";
import { cached } from "../util/collections.js";
import { compareText } from "../util/text.js";
import { isSecret } from "./config.js";
import { APP_DEFAULTS, configLeaves, isList, type Leaf, settingsOf } from "./fields.js";
import { formatClock, formatDuration } from "./window.js";

/** A policy with the digests of its secrets. A live one holds the values themselves, and has none. */
export interface PolicySide {
  readonly policy: Policy;
  readonly digests: Digests;
}

const HIDDEN = { hidden: true } as const;

/** Compares policies. Devices with the same three sides share one answer. */
export class PolicyDiffer {
  readonly #ids = new Map<Policy, number>();
  readonly #answers = new Map<string, readonly FieldChange[]>();

  constructor(
    private readonly digest: (text: string) => string,
    private readonly reveal: boolean,
  ) {}

  /** What must change in `from` for it to satisfy `to`. `last` says which of `from`'s values are safe to show. */
  diff(from: PolicySide, to: PolicySide, last?: PolicySide): readonly FieldChange[] {
    const key = [from, to, last].map(
      (side) => side && `${cached(this.#ids, side.policy, () => this.#ids.size)}${side.digests}`,
    );
    return cached(this.#answers, key.join("|"), () => [
      ...diffSettings(from.policy, to.policy),
      ...this.#diffApps(from, to, last),
    ]);
  }

  #diffApps(from: PolicySide, to: PolicySide, last: PolicySide | undefined): FieldChange[] {
    const [before, after, appliedState] = [appsOf(from), appsOf(to), appsOf(last)];
    const names = [...new Set([...before.keys(), ...after.keys()])].filter((name) => !to.policy.ignored.includes(name));
    return names.sort(compareText).flatMap((name): FieldChange[] => {
      const path = ["apps", name];
      const [old, wanted] = [before.get(name), after.get(name)];
      if (!wanted) return [{ path, op: "remove" }];
      const inside = [
        ...diffAppSettings(old, wanted),
        ...this.#diffConfig({ app: old, side: from }, { app: wanted, side: to }, appliedState.get(name), last),
      ].map((field) => ({ ...field, path: [...path, ...field.path] }));
      return old ? inside : [{ path, op: "add" }, ...inside];
    });
  }

  #diffConfig(
    from: { app?: AppPolicy; side: PolicySide },
    to: { app: AppPolicy; side: PolicySide },
    appliedState: AppPolicy | undefined,
    last: PolicySide | undefined,
  ): FieldChange[] {
    const before = configLeaves(from.app?.config ?? []);
    const after = configLeaves(to.app.config);
    const known = configLeaves(appliedState?.config ?? []);
    const secretDigests = [...to.side.digests, ...(last?.digests ?? [])].map(([, digest]) => digest);
    return [...new Map([...before, ...after])]
      .sort(([a], [b]) => compareText(a, b))
      .flatMap(([key, { path }]): FieldChange[] => {
        const [old, wanted] = [before.get(key)?.value, after.get(key)?.value];
        if (old === undefined) return [{ path, op: "add", after: wanted }];
        if (wanted !== undefined && this.#isSame(old, from.side, wanted, to.side)) return [];
        const shown = this.#show(old, wanted, known.get(key)?.value, secretDigests);
        return [
          wanted === undefined
            ? { path, op: "remove", before: shown }
            : { path, op: "change", before: shown, after: wanted },
        ];
      });
  }

  #isSame(a: Leaf, aSide: PolicySide, b: Leaf, bSide: PolicySide): boolean {
    if (a === null || b === null) return !a && !b;
    if (typeof a !== "object" && typeof b !== "object") return a === b;
    if (isList(a) !== isList(b)) return false;
    // Play's string array is a multiselect: a set of choices, in no order.
    const digests = (leaf: Exclude<Leaf, null>, side: PolicySide): string =>
      String((isList(leaf) ? leaf : [leaf]).map((item) => this.#digestOf(item, side)).sort());
    return digests(a, aSide) === digests(b, bSide);
  }

  #digestOf(value: ConfigText | boolean | number, side: PolicySide): string {
    if (typeof value === "string") return this.digest(value);
    if (!isSecret(value)) return `${typeof value}:${value}`;
    return side.digests.find(([name]) => name === value.env)?.[1] ?? `unknown:${value.env}`;
  }

  /** Any value read from Google may be a secret, so it is shown only if the manifest has held it in the open. */
  #show(
    old: Leaf,
    wanted: Leaf | undefined,
    appliedState: Leaf | undefined,
    secretDigests: readonly string[],
  ): Shown | Shown[] {
    const [declared, known] = [[wanted].flat(), [appliedState].flat()];
    const isOpen = (item: unknown): boolean => {
      if (item === null || declared.some((literal) => literal === item)) return true;
      if (declared.some(isSecret) || isSecret(item)) return false;
      if (typeof item === "string" && secretDigests.includes(this.digest(item))) return false;
      return known.some((literal) => literal === item) || (this.reveal && !known.some(isSecret));
    };
    if (!isList(old)) return isOpen(old) ? old : HIDDEN;
    const open = old.filter(isOpen).sort();
    return [...open, ...old.slice(open.length).map(() => HIDDEN)];
  }
}

function appsOf(side: PolicySide | undefined): Map<string, AppPolicy> {
  return new Map(side?.policy.apps.map((app) => [app.package, app]));
}

function diffSettings(from: Policy, to: Policy): FieldChange[] {
  const windowOf = ({ maintenanceWindow: window }: Policy): string | undefined =>
    window && `${formatClock(window.startMs)} for ${formatDuration(window.durationMs)}`;
  return [
    ...fieldChange("availability", from.availability === "unset" ? undefined : from.availability, to.availability),
    ...(to.maintenanceWindow ? fieldChange("maintenanceWindow", windowOf(from), windowOf(to)) : []),
    ...(to.reports === undefined ? [] : fieldChange("reports", from.reports, to.reports)),
  ];
}

function diffAppSettings(old: AppPolicy | undefined, wanted: AppPolicy): FieldChange[] {
  const before = settingsOf(old ?? APP_DEFAULTS);
  return settingsOf(wanted).flatMap(({ path, value }, index): FieldChange[] => {
    const previous = before[index]?.value;
    if (JSON.stringify(previous) === JSON.stringify(value)) return [];
    return [old ? { path, op: "change", before: previous, after: value } : { path, op: "add", after: value }];
  });
}
