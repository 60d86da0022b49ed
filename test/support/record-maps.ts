/** The properties of the sandbox's `World` that hold its state. */
export const RECORD_MAPS = [
  "users",
  "userIds",
  "devices",
  "policies",
  "reports",
  "people",
  "addresses",
  "schemas",
  "facts",
];
