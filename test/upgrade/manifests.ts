// Every release in releases.ts is given these, so they can use only what the oldest one knows.
import { CHAT, CHROME } from "../support/fleet.js";

export const GAME = "com.example.game";
export const VARIABLES = { API_KEY: "marked-api-key", GITHUB_SHA: "0123456789abcdef0123456789abcdef01234567" };
export const PASSWORDS = "email,hashFunction,hash\nchen@example.com,MD5,5f4dcc3b5aa765d61d8327deb882cf99\n";
export const GUARDS = { maxRemovals: 12, maxRemovalPercent: 60, maxDevicesLosingApps: 9 };

const EVERYTHING = {
  extends: "base",
  availability: "all",
  maintenanceWindow: { start: "02:00", duration: "1h30m" },
  reports: true,
  apps: {
    [GAME]: { install: "removed" },
    [CHROME]: {
      install: "once",
      update: "highPriority",
      priority: 3,
      minimumVersion: 420,
      tracks: ["2", "1"],
      installWhen: { network: "unmetered", charging: true, idle: true },
      config: {
        bool: true,
        integer: 7,
        text: "Zoë",
        secret: { $env: "API_KEY" },
        list: ["b", "a"],
        emptyList: [],
        map: { deep: 7 },
        emptyMap: {},
        maps: [{ n: 2 }, { n: 1 }],
      },
    },
  },
};

const manifestOf = (accounts) => ({
  enterprise: { displayName: "Example Retail", ignoreApps: ["com.android.vending"] },
  guards: GUARDS,
  directory: { mode: "manage", onRemove: "suspend" },
  productSets: { base: { apps: { [CHROME]: { install: "forced" }, [CHAT]: {} } }, everything: EVERYTHING },
  accounts,
});

const person = (name) => ({ type: "google", email: `${name}@example.com`, givenName: name, familyName: "Example" });
const phone = (androidId) => ({ phone: { androidId } });

const LASTING = {
  closed: { productSet: "everything", devices: { ...phone("a1"), awaited: { androidId: "a3", productSet: "base" } } },
  kiosk: { type: "device", productSet: "base", protect: true, displayName: "Front desk" },
  unmanaged: { devices: phone("c1") },
  refused: { productSet: "base" },
  chen: { ...person("chen"), orgUnit: "/Staff", productSet: "base" },
  spare: {},
};

export const FIRST = manifestOf({ ...LASTING, "old-name": {}, leaver: person("leaver"), dropped: {} });

const APPLIED_ACCOUNTS = {
  ...LASTING,
  "new-name": { renamedFrom: "old-name" },
  imported: { identifier: "asset#1", productSet: "base" },
};

export const APPLIED = manifestOf(APPLIED_ACCOUNTS);

/** What the saved plan is made from. */
export const EDITED = manifestOf({
  ...LASTING,
  closed: { productSet: "everything", devices: phone("a2") },
  kiosk: { ...LASTING.kiosk, displayName: "Back desk" },
  chen: { ...LASTING.chen, familyName: "Li" },
  spare: { generation: 2 },
  "third-name": { renamedFrom: ["old-name", "new-name"] },
  hired: {},
});

/** Two replacements and a new account, none of which Google lets finish. */
export const UNFINISHED = manifestOf({
  ...APPLIED_ACCOUNTS,
  spare: { generation: 2 },
  unmanaged: { ...LASTING.unmanaged, generation: 2, displayName: "Unanswered" },
  hired: { displayName: "Unanswered" },
});

export const SANDBOXED = manifestOf({
  closed: { productSet: "everything", devices: phone("a1") },
  kiosk: { type: "device", productSet: "base", devices: phone("b1") },
  chen: { ...person("chen"), productSet: "base", devices: phone("e1") },
});
