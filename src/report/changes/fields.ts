import { diffLines } from "diff/lib/diff/line.js";
import { type FieldChange, joinPath } from "../../model/report.js";
import { printable, quote } from "../../util/text.js";
import type { Line } from "../lines.js";

const SIGNS = { add: "+", change: "~", remove: "-" } as const;
const CONTEXT_LINES = 2;

/** Whether an app comes or goes, as against one of its settings. */
export function isWholeApp({ path }: FieldChange): boolean {
  return path[0] === "apps" && path.length === 2;
}

/** The apps that the fields touch, safe to print. */
export function appsIn(fields: readonly FieldChange[]): string[] {
  const ofApps = fields.filter(({ path }) => path[0] === "apps" || path[0] === "uninstall");
  return [...new Set(ofApps.map(({ path }) => printable(path[1] ?? "")))];
}

/** Fields as Terraform shows them, with each app's under its name. */
export function fieldLines(fields: readonly FieldChange[]): Line[] {
  const lines: Line[] = [];
  let currentApp: string | undefined;
  for (const field of fields) {
    const [head, app = "", ...inside] = field.path;
    if (head === "apps" && app !== currentApp) {
      currentApp = app;
      lines.push({ sign: inside.length === 0 ? SIGNS[field.op] : "~", depth: 1, text: printable(app) });
    }
    for (const line of ownLines(field)) lines.push(line);
  }
  return lines;
}

/** A whole app that comes or goes has none: its name says it all. */
function ownLines(field: FieldChange): Line[] {
  const [head, app = "", ...inside] = field.path;
  if (head === "uninstall") return [{ sign: "-", depth: 1, text: `uninstall ${printable(app)}` }];
  if (head !== "apps") return valueLines(field, field.path, 1);
  return inside.length > 0 ? valueLines(field, inside, 2) : [];
}

function valueLines(field: FieldChange, path: readonly string[], depth: number): Line[] {
  const { op, before, after, described = [], variables = [] } = field;
  const name = printable(joinPath(path));
  const sign = SIGNS[op];
  const source =
    variables.length > 0 && !described.includes("after")
      ? printable(` (${variables.length > 1 ? "variables" : "variable"} ${variables.join(", ")})`)
      : "";
  const areTexts = typeof before === "string" && typeof after === "string" && described.length === 0;
  if (areTexts && `${before}${after}`.includes("\n")) {
    return [{ sign, depth, text: `${name}${source}:` }, ...textDiff(before, after, depth + 1)];
  }
  const shown = (side: "before" | "after"): string =>
    described.includes(side) ? printable(String(field[side])) : show(field[side]);
  const values = op === "change" ? `${shown("before")} -> ${shown("after")}` : shown(op === "add" ? "after" : "before");
  return [{ sign, depth, text: `${name}: ${values}${source}` }];
}

function show(value: FieldChange["before"]): string {
  if (value === null || value === undefined) return "(empty)";
  if (typeof value === "string") return quote(value);
  if (typeof value !== "object") return String(value);
  if ("env" in value) return `(secret $${printable(value.env)})`;
  return "hidden" in value ? "(hidden)" : `[${value.map(show).join(", ")}]`;
}

function textDiff(before: string, after: string, depth: number): Line[] {
  const whole = [
    { value: before, removed: true, added: false },
    { value: after, removed: false, added: true },
  ];
  const parts = diffLines(before, after, { maxEditLength: 2000 }) ?? whole;
  return parts.flatMap(({ value, added, removed }) => {
    const texts = value.replace(/\n$/, "").split("\n").map(printable);
    if (added || removed) return texts.map((text): Line => ({ sign: added ? "+" : "-", depth, text }));
    return foldUnchanged(texts).map((text): Line => ({ sign: " ", depth, text: `  ${text}` }));
  });
}

function foldUnchanged(texts: readonly string[]): readonly string[] {
  const folded = texts.length - 2 * CONTEXT_LINES;
  if (folded < 2) return texts;
  return [...texts.slice(0, CONTEXT_LINES), `(${folded} unchanged lines)`, ...texts.slice(-CONTEXT_LINES)];
}
