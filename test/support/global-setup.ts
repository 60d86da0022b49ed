import { CHROMIUM } from "../../scripts/browser.mjs";
import { IS_ROOT, startPostgres } from "../../scripts/postgres.mjs";
import { canMountDisk } from "./disk.js";
import { startPooler } from "./pooler.js";
import { findProgram } from "./programs.js";

export default async function setup(project) {
  for (const [program, what] of [
    ["slapd", "LDAP"],
    ["pgbouncer", "connection pooler"],
    ["samba", "Active Directory"],
    ["openssl", "TLS"],
  ]) {
    if (!findProgram(program)) console.warn(`Skipped the ${what} tests: ${program} is not installed.`);
  }
  if (!CHROMIUM) console.warn("Skipped the tests of the HTML report in a browser: chromium is not installed.");
  if (findProgram("samba") && !IS_ROOT) console.warn("Skipped the Active Directory tests: Samba needs root.");
  if (!canMountDisk()) console.warn("Skipped the full-disk tests: they need the right to mount a tmpfs.");
  if (!process.env.EMMCTL_DISCOVERY_DIR)
    console.warn("EMMCTL_DISCOVERY_DIR is not set, so calls are not checked against Google's API description.");
  const postgres = await startPostgres();
  project.provide("databaseUrl", postgres.url);
  // Starting a session costs Postgres more than a command's queries do. This pooler only hands used ones out again.
  const pooler = findProgram("pgbouncer") ? await startPooler(postgres.url, "session", 100) : undefined;
  project.provide("pooledUrl", (pooler ?? postgres).url);
  return async () => {
    await pooler?.stop();
    await postgres.stop();
  };
}
