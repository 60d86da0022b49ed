import { SWITCHES } from "../../src/sandbox/switches.js";

/** Between them, these hold every setting of every switch, except that two policies a device is tested on its own. */
export const WORLDS = [
  ["the defaults", {}],
  [
    "the opposites",
    Object.fromEntries(
      Object.entries(SWITCHES)
        .filter(([name]) => name !== "sharedDevicePolicy")
        .map(([name, settings]) => [name, settings[1]]),
    ),
  ],
  ["dropped defaults", { policyReadBack: "defaultsDropped" }],
];
