const LOOPBACK_HOST = String.raw`(localhost|127(\.\d+){3}|\[::1\])`;
const HOST_ALONE = new RegExp(`^${LOOPBACK_HOST}$`);

export const LOOPBACK_HTTP_URL = new RegExp(`^https?://${LOOPBACK_HOST}[:/]`);

export function isLoopback(url: URL): boolean {
  return HOST_ALONE.test(url.hostname);
}

/** Whether credentials may be sent there. */
export function isSafeUrl(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const url = new URL(text);
  return url.protocol === "https:" || (url.protocol === "http:" && isLoopback(url));
}
