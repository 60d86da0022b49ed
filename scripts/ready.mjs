// Installs and builds, each only when needed, so that one command works in a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const COMPILER = "node_modules/typescript/bin/tsc";
const BUNDLER = "node_modules/esbuild";
const STAMP = "build/.built";
const STDERR = 2;

function run(command, args, options) {
  // Output goes to stderr, because `npm pack` prints the file's name on stdout.
  const { status } = spawnSync(command, args, { stdio: ["ignore", STDERR, STDERR], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

function install() {
  // `npm install -g` hands its settings down, and they would send this install to the global folder too.
  const local = ["--global=false", "--location=project", "--prefix=.", "--dry-run=false"];
  const verb = existsSync("package-lock.json") ? "ci" : "install";
  run("npm", [verb, ...local, "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"], {
    shell: process.platform === "win32",
  });
}

function isStale() {
  if (!existsSync(STAMP) || !existsSync("dist")) return true;
  const builtAt = statSync(STAMP).mtimeMs;
  // Folders count too, since deleting a file changes only the time of its folder.
  const sources = ["browser", "cmd", "schemas", "scripts/build", "src"].flatMap((top) => [
    top,
    ...readdirSync(top, { recursive: true }).map((entry) => join(top, entry)),
  ]);
  return [...sources, "package.json", "tsconfig.json"].some((path) => statSync(path).mtimeMs > builtAt);
}

function build() {
  for (const folder of ["build", "dist"]) rmSync(folder, { recursive: true, force: true });
  run(process.execPath, [COMPILER]);
  run(process.execPath, [COMPILER, "-p", "browser"]);
  run(process.execPath, ["scripts/build/package.mjs"]);
  run(process.execPath, ["scripts/build/types.mjs"]);
  writeFileSync(STAMP, "");
}

if (!existsSync(COMPILER) || !existsSync(BUNDLER)) install();
if (process.argv.includes("--force") || isStale()) build();
