import { readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { EmmctlError, fileError } from "../util/errors.js";
import { refuseOversize, sizeOf } from "./read-text.js";

export interface ManifestFiles {
  readonly files: readonly string[];
  /** The directory itself, or the one that holds the single file. */
  readonly folder: string;
  readonly isDirectory: boolean;
}

/** What installing emmctl beside the manifest leaves there. No other name is skipped, since it might hold accounts. */
const PACKAGE_MANAGERS_OWN = /^(node_modules|pnpm-lock(\..+)?\.yaml|pnpm-workspace\.yaml|shrinkwrap\.yaml)$/;

export function folderOf(path: string): string {
  return orReadError(path, () => statSync(path)).isDirectory() ? path : dirname(path);
}

export function findManifestFiles(path: string, options: { readonly skipsEmptyFile?: boolean } = {}): ManifestFiles {
  const folder = folderOf(path);
  const isDirectory = folder === path;
  const files = isDirectory ? walk(path, new Set(), orReadError) : [path];
  if (files.length === 0) {
    throw new EmmctlError("no-manifest", `${path} holds no .yaml or .yml file. \`emmctl init\` writes a starter.`);
  }
  refuseOversize(
    path,
    files.reduce((bytes, file) => bytes + sizeOf(file), 0),
  );
  return { files: options.skipsEmptyFile ? withoutEmptyFile(files) : files, folder, isDirectory };
}

/** Leaves out a file of no bytes, if there is just one, and it is not the whole manifest. */
function withoutEmptyFile(files: readonly string[]): readonly string[] {
  const others = files.filter((file) => sizeOf(file) > 0);
  return others.length > 0 && others.length === files.length - 1 ? others : files;
}

export function isYamlName(path: string): boolean {
  return /\.ya?ml$/i.test(path);
}

/** Passes over whatever cannot be read, so it is not for a plan. */
export function findReadableFiles(path: string): string[] {
  return folderOf(path) === path ? walk(path, new Set(), orNothing) : [path];
}

type Attempt = <Result>(path: string, read: () => Result) => Result | undefined;

function walk(folder: string, visited: Set<string>, attempt: Attempt): string[] {
  const real = attempt(folder, () => realpathSync(folder));
  if (real === undefined || visited.has(real)) return [];
  visited.add(real);
  return (attempt(folder, () => readdirSync(folder)) ?? [])
    .filter((name) => !name.startsWith(".") && !PACKAGE_MANAGERS_OWN.test(name))
    .sort()
    .flatMap((name) => {
      const path = join(folder, name);
      if (attempt(path, () => statSync(path))?.isDirectory()) return walk(path, visited, attempt);
      return isYamlName(name) ? [path] : [];
    });
}

export function orNothing<Result>(_path: string, read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** To skip what cannot be read would plan the deletion of its accounts. */
function orReadError<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw fileError("read", path, error);
  }
}
