export const CHANGE_KINDS = ["account", "device", "directoryUser"] as const;
export const CHANGE_ACTIONS = ["create", "update", "replace", "delete", "lockOut", "suspend", "record"] as const;
export const CHANGE_CAUSES = ["manifest", "drift", "enrolled"] as const;
export const CHANGE_STATUSES = ["done", "failed", "skipped"] as const;

/** A value as it may be shown: a secret by its variable's name, and an unrecognised one not at all. */
export type Shown = null | boolean | number | string | { readonly env: string } | { readonly hidden: true };

export interface FieldChange {
  /** For example `["apps", "com.android.chrome", "install"]`. */
  readonly path: readonly string[];
  readonly op: "add" | "change" | "remove";
  readonly before?: Shown | readonly Shown[];
  readonly after?: Shown | readonly Shown[];
  /** Which of the two is no value but says where one comes from, such as `(variable store)` or a file's path. */
  readonly described?: readonly ("before" | "after")[];
  /** The variables that are filled in here or, where values are shown, those whose values changed. */
  readonly variables?: readonly string[];
}

export interface LayerBehind {
  readonly productSet: string;
  readonly assignment?: string;
  /** Set if the device gains or loses this layer. */
  readonly move?: "joins" | "leaves";
}

export interface Change {
  readonly kind: (typeof CHANGE_KINDS)[number];
  readonly action: (typeof CHANGE_ACTIONS)[number];
  readonly account: string;
  readonly androidId?: string;
  readonly cause: (typeof CHANGE_CAUSES)[number];
  readonly fields: readonly FieldChange[];
  /** The device's name in the manifest. */
  readonly device?: string;
  /** Its own product sets, with " + " between them. */
  readonly productSet?: string;
  /** Its layers, the lowest first: its own sets, and then those of assignments. */
  readonly productSets?: readonly string[];
  /** Where it has or had several layers, those that bring this change. */
  readonly behind?: readonly LayerBehind[];
  /** The account that a removal ends. */
  readonly userId?: string;
  readonly accountIdentifier?: string;
  /** Set on the changes that the guards count. */
  readonly removal?: true;
  /** Set on the lock-out of a device that was revoked. */
  readonly revoked?: true;
  /** The devices that a removal cuts off. */
  readonly devices?: readonly string[];
  /** The packages that the device loses; `*` stands for the rest of the public store. */
  readonly losesApps?: readonly string[];
  readonly note?: string;
  /** Only after an apply. */
  readonly status?: (typeof CHANGE_STATUSES)[number];
  readonly error?: string;
}

/** A declared device that Play does not list or, without `androidId`, a google account that does not exist yet. */
export interface Waiting {
  readonly account: string;
  readonly androidId?: string;
  /** Google was not asked, so it may be there by now. */
  readonly unread?: true;
}

/** An edit that reaches devices only once they have enrolled. It is no change. */
export interface OnEnrolment {
  readonly productSets: readonly string[];
  /** Without `androidId`, any device of an open account. `values` are those that are new to it. */
  readonly devices: readonly {
    readonly account: string;
    readonly androidId?: string;
    readonly device?: string;
    readonly values?: Readonly<Record<string, string>>;
  }[];
  /** Empty where the policy is one that was applied before, or that one of the plan's changes shows. */
  readonly fields: readonly FieldChange[];
}

export const GATE_RESULTS = ["passed", "rollout-failing", "rollout-inconclusive"] as const;

/** How a widening was judged. The figures count the devices that have the assignment already. */
export interface GateVerdict {
  readonly assignment: string;
  readonly result: (typeof GATE_RESULTS)[number];
  readonly devices: number;
  /** Those that have sent a report since their last policy change, and how many of them hold an error. */
  readonly reported: number;
  readonly failing: number;
  /** Those that have sent one, and have had the policy for `soak`. */
  readonly reporting: number;
  /** The devices that the run brings in. */
  readonly joining: number;
  /** The figures as a sentence. */
  readonly message: string;
}

export interface Notice {
  readonly code: string;
  readonly message: string;
}

/** What `plan`, `drift` and `apply` report. It is plain data and holds no secret, unless asked to `reveal`. */
export interface Report {
  readonly format: 1;
  readonly enterprise: string;
  readonly changes: readonly Change[];
  readonly waiting: readonly Waiting[];
  readonly blockers: readonly Notice[];
  readonly warnings: readonly Notice[];
  /** These two are absent where there are none. */
  readonly onEnrolment?: readonly OnEnrolment[];
  readonly gates?: readonly GateVerdict[];
  /** How many accounts `refresh` did not read, and how many `targets` left out. Absent if there are neither. */
  readonly unread?: { readonly accounts: number; readonly untargeted: number };
  /** Why an apply stopped early, if it did. */
  readonly stopped?: Notice;
}

/** The change of one plain value, or nothing if it is the same. Null and undefined both mean "not set". */
export function fieldChange(name: string, before: Shown | undefined, after: Shown | undefined): FieldChange[] {
  if ((before ?? null) === (after ?? null)) return [];
  const path = [name];
  if (before === null || before === undefined) return [{ path, op: "add", after }];
  if (after === null || after === undefined) return [{ path, op: "remove", before }];
  return [{ path, op: "change", before, after }];
}

/** The app that a field takes out of a policy, if any. `*` stands for the rest of the public store. */
export function appLostBy({ path, op, before }: FieldChange): string | undefined {
  if (path[0] === "availability" && before === "all") return "*";
  return path.length === 2 && path[0] === "apps" && op === "remove" ? path[1] : undefined;
}

/** Whether a step of a field's path is a position in a list, such as `[0]`. */
export function isPosition(step: string): boolean {
  return /^\[\d+\]$/.test(step);
}

/** Such as `config.servers[0].host`. */
export function joinPath(path: readonly string[]): string {
  return path.reduce((joined, step) => (isPosition(step) ? joined + step : `${joined}.${step}`));
}
