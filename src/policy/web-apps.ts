import type { Policy } from "../model/policy.js";

export const CHROME = "com.android.chrome";

const WEB_APP_PREFIX = "com.google.enterprise.webapp.";

/** A web app opens in Chrome. These are the packages of those that the policy leaves without it. */
export function webAppsWithoutChrome(policy: Policy): string[] {
  if (mayHaveChrome(policy)) return [];
  return policy.apps.map((app) => app.package).filter((name) => name.startsWith(WEB_APP_PREFIX));
}

/** An ignored Chrome is another system's to give, and the whole store holds it too. */
export function mayHaveChrome({ apps, removed, ignored, availability }: Policy): boolean {
  if (removed.includes(CHROME)) return false;
  return availability === "all" || ignored.includes(CHROME) || apps.some((app) => app.package === CHROME);
}
