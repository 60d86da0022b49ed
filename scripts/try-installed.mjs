// Uses the emmctl that is installed in the current folder, on the Node that runs this file. Most of emmctl is loaded
// only when it is needed, so a missing file or dependency shows only when its part is reached.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { freePort, startPostgres } from "./postgres.mjs";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const INSTALLED = realpathSync("node_modules/emmctl");
const COMMAND = resolve("node_modules/.bin/emmctl");
const ENV = { PATH: [dirname(process.execPath), process.env.PATH].join(delimiter) };

const LIBRARY_USER = `
import { EmmctlError, loadManifest, loadPlan, openEnterprise, type Report } from "emmctl";
const enterprise = openEnterprise(await loadManifest("."), { sandbox: true });
const plan: Report = await enterprise.plan();
await enterprise.close();
if (plan.changes.length > 0) throw new Error("the library's plan is not empty");
// @ts-expect-error A type that did not resolve would allow this.
plan.changes[0]?.noSuchKey;
for (const load of [loadManifest, loadPlan]) {
  const error: unknown = await load("missing").catch((error: unknown) => error);
  if (!(error instanceof EmmctlError)) throw new Error("a chunk has an EmmctlError of its own");
}
`;

function emmctl(line, expected, { env, exitCode = 0 } = {}) {
  const { status, stdout, stderr } = spawnSync(COMMAND, line.split(" "), { env: { ...ENV, ...env }, encoding: "utf8" });
  assert.equal(status, exitCode, `emmctl ${line}\n${stdout}${stderr}`);
  assert.match(stdout + stderr, expected);
}

function tryEmbeddedStore() {
  emmctl("init --enterprise LC01abcdef", /emmctl\.yaml/);
  const starter = readFileSync("emmctl.yaml", "utf8");
  writeFileSync("emmctl.yaml", starter.replace("accounts: {}", "accounts: { first-user: { productSet: base } }"));
  emmctl("plan --sandbox", /1 to create/);
  emmctl("apply --sandbox --auto-approve", /Applied: 1 change/);
}

function tryLibrary() {
  writeFileSync("library.ts", LIBRARY_USER);
  const flags = ["--strict", "--module", "nodenext", "--target", "es2023", "--types", "node"];
  const typeRoots = ["--typeRoots", join(ROOT, "node_modules/@types")];
  execFileSync(join(ROOT, "node_modules/.bin/tsc"), [...flags, ...typeRoots, "library.ts"], { stdio: "inherit" });
  execFileSync(process.execPath, ["library.js"], { env: ENV, stdio: "inherit" });
}

/** An apply on a server starts the lock's thread. */
async function tryPostgres() {
  const postgres = await startPostgres();
  const sandbox = spawn(COMMAND, ["sandbox", "serve", "--format", "json"], {
    env: { ...ENV, EMMCTL_STATE_DIR: resolve("served") },
  });
  const closed = once(sandbox, "close");
  try {
    const [output] = await Promise.race([once(sandbox.stdout, "data"), closed]);
    const env = { EMMCTL_DATABASE_URL: postgres.url, EMMCTL_API_URL: JSON.parse(output).url, EMMCTL_ACCESS_TOKEN: "t" };
    emmctl("plan --out saved.plan --format html", /<h1.*1 to create/, { env });
    emmctl("apply saved.plan", /Applied: 1 change/, { env });
    emmctl("state export", /first-user/, { env });
  } finally {
    sandbox.kill();
    await closed;
    await postgres.stop();
  }
}

/** Nothing listens on the port, so the pull ends when the LDAP client has tried it. */
async function tryLdap() {
  const ldap = { url: `ldap://127.0.0.1:${await freePort()}`, bindDn: "cn=a", base: "dc=a" };
  appendFileSync("emmctl.yaml", `rosters: ${JSON.stringify([{ file: "staff.csv", ldap }])}\n`);
  emmctl("roster pull", /ECONNREFUSED/, { env: { EMMCTL_LDAP_PASSWORD: "a-password" }, exitCode: 1 });
}

async function loadEveryChunk() {
  const folder = join(INSTALLED, "dist/chunks");
  for (const name of readdirSync(folder)) await import(pathToFileURL(join(folder, name)));
}

/** src/google/http/token-exchange.ts rests on the inside of the release that the tests run on. */
function checkAuthLibrary() {
  const client = createRequire(join(INSTALLED, "package.json")).resolve("googleapis-common");
  const used = createRequire(client).resolve("google-auth-library");
  const loaded = Object.keys(createRequire(client).cache).filter((file) => file.includes("/google-auth-library/"));
  const folderOf = (file) => /^.*\/google-auth-library\//.exec(file)[0];
  assert.deepEqual([...new Set(loaded.map(folderOf))], [folderOf(used)]);
  const versionIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).version;
  assert.equal(
    versionIn(folderOf(used)),
    versionIn(join(ROOT, "node_modules/google-auth-library")),
    "Users get another google-auth-library than the tests do. Run `npm update googleapis-common`, then the tests.",
  );
}

tryEmbeddedStore();
tryLibrary();
await tryPostgres();
await tryLdap();
await loadEveryChunk();
checkAuthLibrary();
console.log(`The command, the library and its types work on Node ${process.version}.`);
