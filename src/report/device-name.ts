import { deviceKey } from "../model/android-id.js";

/** The device's name, unless that is only its id again, as it is for a roster's row that gives none. */
export function ownNameOf(name: string | null | undefined, androidId: string): string | undefined {
  return name && deviceKey(name) !== deviceKey(androidId) ? name : undefined;
}
