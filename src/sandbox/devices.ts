import type { DeviceRecord } from "./records.js";

export function isSameDevice(device: DeviceRecord, androidId: string): boolean {
  return BigInt(`0x${device.androidId}`) === BigInt(`0x${androidId}`);
}

/** Without an id, all of them. */
export function devicesWith(devices: readonly DeviceRecord[], androidId: string | undefined): DeviceRecord[] {
  return devices.filter((device) => androidId === undefined || isSameDevice(device, androidId));
}
