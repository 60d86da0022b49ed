export const ANDROID_ID = /^(0[xX])?[0-9a-fA-F]{1,16}$/;

/** Play's form of an id that a person typed: lower case, with no `0x`. */
export function spellAndroidId(typed: string): string {
  return typed.toLowerCase().replace(/^0x/, "");
}

/** Two ids are the same device if their numbers are, whatever their spelling. */
export function deviceKey(androidId: string): string {
  return androidId.startsWith("0") ? spellAndroidId(androidId).replace(/^0+(?=.)/, "") : androidId.toLowerCase();
}

export function findDevice<Device extends { readonly androidId: string }>(
  devices: readonly Device[] | undefined,
  androidId: string,
): Device | undefined {
  return devices?.find(
    (device) => device.androidId === androidId || deviceKey(device.androidId) === deviceKey(androidId),
  );
}
