export const HOT_FIX_PREFIX = "hotfix-";

export function isHotFixName(name: string): boolean {
  return name.startsWith(HOT_FIX_PREFIX) && /^\d/.test(name.slice(HOT_FIX_PREFIX.length));
}
