// A pull request can name any path, and can add a link to one. So a file that lies outside the manifest's folder, or is
// hidden, may be the runner's keys, or `.git/config` with its token. Such a file is *foreign*, and is never quoted.

import { realpathSync } from "node:fs";
import { basename, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { ManifestFiles } from "./files.js";

export interface InputFile {
  readonly path: string;
  readonly isForeign: boolean;
}

export const FOREIGN = "lies outside the manifest's folder, or is hidden";
export const IS_READ = "It is read, but no message quotes it. Unless that is meant, move it into the folder";

/** By the path alone, without following links. */
export function placeIn(folder: string, path: string): "visible" | "outside" | "hidden" {
  const inside = relative(folder, path);
  const parts = inside.split(sep);
  if (isAbsolute(inside) || parts[0] === "..") return "outside";
  return parts.some((part) => part.startsWith(".")) ? "hidden" : "visible";
}

export function locateInput({ folder, files, isDirectory }: ManifestFiles, path: string): InputFile {
  const [realFolder, real] = [realPathOf(folder), realPathOf(path)];
  // The folder itself may be a link out of the checkout.
  const hasLeft = placeIn(".", folder) === "visible" && placeIn(realPathOf("."), realFolder) !== "visible";
  // Whoever runs the command may name a hidden file.
  const isNamed = !isDirectory && path === files[0] && real === join(realFolder, basename(path));
  return { path, isForeign: hasLeft || (!isNamed && placeIn(realFolder, real) !== "visible") };
}

/** A file that does not exist yet, such as a roster before its first pull, lies where its folder leads. */
export function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    const [own, parent] = [resolve(path), resolve(path, "..")];
    return own === parent ? own : join(realPathOf(parent), basename(own));
  }
}
