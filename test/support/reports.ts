// Small reports, made by hand.

export const report = (changes, more = {}) => ({
  format: 1,
  enterprise: "LC1",
  changes,
  waiting: [],
  blockers: [],
  warnings: [],
  ...more,
});

export const update = (account, fields, more = {}) => ({
  kind: "device",
  action: "update",
  account,
  androidId: "a1",
  cause: "manifest",
  fields,
  ...more,
});

export const deletion = (account, devices = ["d1"]) => ({
  kind: "account",
  action: "delete",
  account,
  cause: "manifest",
  fields: [],
  removal: true,
  devices,
});

export const setting = (before, after, key = "k") => [
  { path: ["apps", "a.b", "config", key], op: "change", before, after },
];
export const times = (amount, make) => Array.from({ length: amount }, (_, index) => make(index));
