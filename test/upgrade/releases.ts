/** Add each release, with its commit's full hash. Never take one out: what it stored has to open in every later one. */
export const RELEASES = [
  { version: "0.1.0", schema: 1, commit: "92b1fafaaadaaa1e97cee3f595e1c9d61d528f04" },
  { version: "0.2.0", schema: 3, commit: "d8e61e598f2d794cf121389c1f76a63d0eec6eb1" },
];
