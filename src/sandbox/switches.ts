/** One switch for each question that Google's documents leave open. The first setting is the default. */
export const SWITCHES = {
  policyReadBack: ["asWritten", "defaultsAdded", "defaultsDropped"],
  listCarriesPolicy: ["yes", "no"],
  updateBeforeEnrolment: ["notFound", "accepted"],
  unknownProduct: ["refused", "accepted"],
  insertOtherType: ["refused", "returnsOld"],
  getCarriesDisplayName: ["yes", "no"],
  listMiss: ["empty", "notFound"],
  ineffectiveSetState: ["ignored", "refused"],
  reads: ["current", "lagging"],
  devicesAfterRevoke: ["unlisted", "listed"],
  sharedDevicePolicy: ["one", "two"],
  updateWithMask: ["replaces", "merges"],
  listCarriesReport: ["yes", "no"],
} as const;

export type SwitchName = keyof typeof SWITCHES;

export function switchFault(name: string, setting: string): string | undefined {
  const settings: readonly string[] | undefined = Object.entries(SWITCHES).find(([known]) => known === name)?.[1];
  if (!settings) return `there is no switch ${name}; there are ${Object.keys(SWITCHES).join(", ")}`;
  return settings.includes(setting) ? undefined : `${name} can be ${settings.join(" or ")}`;
}
