import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

const ROOT = new URL("..", import.meta.url);
const STATIC_IMPORT = /^(?:import|export) (type )?(?:[^;"]*? from )?"([^"]+)";/gm;
const LAZY_IMPORT = /\bimport\(\s*"([^"]+)"/g;

/** For each source file, what it imports. The formatter keeps imports in forms that two patterns can find. */
export function readImports() {
  const files = ["cmd", "src"].flatMap((top) =>
    readdirSync(new URL(top, ROOT), { recursive: true })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => `${top}/${name.replaceAll("\\", "/")}`),
  );
  return new Map(files.map((file) => [file, importsOf(file, readFileSync(new URL(file, ROOT), "utf8"))]));
}

export function importsOf(file, text) {
  const resolve = (name) =>
    name.startsWith(".") ? posix.join(posix.dirname(file), name).replace(/\.js$/, ".ts") : name;
  return [
    ...[...text.matchAll(STATIC_IMPORT)].map(([, type, name]) => ({
      target: resolve(name),
      isTypeOnly: Boolean(type),
    })),
    ...[...text.matchAll(LAZY_IMPORT)].map(([, name]) => ({ target: resolve(name), isLazy: true })),
  ];
}
