// The files that an import writes. None is ever overwritten, and it writes all of them or none.

import { accessSync, constants, lstatSync, readFileSync, rmSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { isYamlName, type ManifestFiles } from "../../manifest/files.js";
import { EmmctlError, fileError } from "../../util/errors.js";
import { writeWhole } from "../../util/files.js";

interface Paths {
  readonly out?: string;
  readonly roster?: string;
}

export interface NewFile {
  readonly path: string;
  readonly text: string;
}

/** What can be told before Google is read. */
export function checkPaths({ out, roster }: Paths): void {
  if (out === "" || roster === "") throw new EmmctlError("usage", "A file's name cannot be empty.");
  if (roster !== undefined && isYamlName(roster)) {
    throw new EmmctlError("usage", `${roster} would be read as YAML. Give --roster a name that ends in .csv.`);
  }
  if (out !== undefined && roster !== undefined && resolve(out) === resolve(roster)) {
    throw new EmmctlError("usage", `--out and --roster both name ${out}. Give each a file of its own.`);
  }
  for (const path of [out, roster].filter((each) => each !== undefined)) requireFolderOf(path);
  if (out !== undefined && exists(out)) throw new EmmctlError("usage", `${out} exists. Give --out a new file's name.`);
}

/** A path starts at the file that names it. YAML that is not yet inside a directory is taken to go to its top. */
export function rosterPathInYaml(roster: string, out: string | undefined, manifest: ManifestFiles): string {
  const isUsableInPlace = out !== undefined && (!manifest.isDirectory || isInside(manifest.folder, out));
  return relative(isUsableInPlace ? dirname(out) : manifest.folder, roster).replaceAll(sep, "/");
}

/** One that has this very text already is left out, so that a repeat can print the YAML again. */
export function filesToWrite(files: readonly NewFile[]): NewFile[] {
  const other = files.find((file) => exists(file.path) && !isWritten(file));
  if (other)
    throw new EmmctlError("usage", `${other.path} exists. Delete it, or name a new file. Nothing was imported.`);
  return files.filter(({ path }) => !exists(path));
}

/** For after the accounts are stored. */
export function writeAll(files: readonly NewFile[]): void {
  const written: string[] = [];
  try {
    for (const { path, text } of files) {
      if (exists(path)) throw new EmmctlError("file", `${path} was made meanwhile, and is left as it is.`);
      writeWhole(path, text);
      written.push(path);
    }
  } catch (error) {
    for (const path of written) rmSync(path);
    if (!(error instanceof EmmctlError)) throw error;
    throw new EmmctlError(
      error.code,
      `${error.message}\nThe accounts are imported. Import them again to get the files.`,
    );
  }
}

function requireFolderOf(path: string): void {
  try {
    if (!statSync(dirname(path)).isDirectory()) throw new Error(`${dirname(path)} is no folder`);
    accessSync(dirname(path), constants.W_OK);
    lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw fileError("write", path, error);
  }
}

/** A link that leads nowhere counts too. */
function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

function isWritten({ path, text }: NewFile): boolean {
  try {
    return lstatSync(path).isFile() && readFileSync(path, "utf8") === text;
  } catch (error) {
    throw fileError("read", path, error);
  }
}

function isInside(folder: string, path: string): boolean {
  const fromFolder = relative(folder, path);
  return !isAbsolute(fromFolder) && !fromFolder.startsWith(`..${sep}`);
}
