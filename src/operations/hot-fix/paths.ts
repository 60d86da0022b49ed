import { joinPath } from "../../model/report.js";
import { printable } from "../../util/text.js";

/** A part of a policy, as a plan's fields give it: `["apps", "com.example.pos", "config", "store"]`. */
export type Path = readonly string[];

export function isWithin(path: Path, outer: Path): boolean {
  return outer.every((step, index) => path[index] === step);
}

/** Whether one of the two is the other, or a part of it. */
export function overlaps(a: Path, b: Path): boolean {
  return isWithin(a, b) || isWithin(b, a);
}

/** Such as `config.store of com.example.pos`. */
export function describePath(path: Path): string {
  const [top, app, ...inside] = path;
  if (app === undefined) return printable(top ?? "");
  return printable(inside.length > 0 ? `${joinPath(inside)} of ${app}` : app);
}
