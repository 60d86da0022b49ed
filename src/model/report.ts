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
  readonly productSet?: string;
  /** The account that a removal ends. */
  readonly userId?: string;
  readonly accountIdentifier?: string;
  /** Set on the changes that the guards count. */
  readonly removal?: true;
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
