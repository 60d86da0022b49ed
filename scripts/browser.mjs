// Starts the system's Chromium, for the tests, the benchmark and the README's picture.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export const CHROMIUM = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

export async function launchBrowser() {
  if (!CHROMIUM) throw new Error("Chromium is not on the PATH. On Debian: apt-get install chromium");
  const { chromium } = await import("playwright-core");
  // A browser calls home when it starts. This one can look up no name.
  const args = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server", "--disable-quic"];
  return chromium.launch({ executablePath: CHROMIUM, args });
}
