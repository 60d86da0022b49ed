import { diffLines } from "diff/lib/diff/line.js";
import type { FieldChange } from "../model/report.js";
import { printable, quote } from "../util/text.js";
import type { Line, Sign } from "./lines.js";

const SIGNS = { add: "+", change: "~", remove: "-" } as const;
const CONTEXT_LINES = 2;

/** Fields as Terraform shows them, with each app's under its name. */
export function fieldLines(fields: readonly FieldChange[]): Line[] {
  let currentApp: string | undefined;
  return fields.flatMap((field): Line[] => {
    const [head, app = "", ...inside] = field.path;
    if (head === "uninstall") return [{ sign: "-", depth: 1, text: `uninstall ${printable(app)}` }];
    if (head !== "apps") return valueLines(field, field.path, 1);
    const isNewApp = app !== currentApp;
    currentApp = app;
    const title: Line = { sign: inside.length === 0 ? SIGNS[field.op] : "~", depth: 1, text: printable(app) };
    return [...(isNewApp ? [title] : []), ...(inside.length > 0 ? valueLines(field, inside, 2) : [])];
  });
}

function valueLines({ op, before, after }: FieldChange, path: readonly string[], depth: number): Line[] {
  const name = printable(path.reduce((joined, key) => (/^\[\d+\]$/.test(key) ? joined + key : `${joined}.${key}`)));
  const sign = SIGNS[op];
  if (typeof before === "string" && typeof after === "string" && `${before}${after}`.includes("\n")) {
    return [{ sign, depth, text: `${name}:` }, ...textDiff(before, after, depth + 1)];
  }
  const values = op === "change" ? `${show(before)} -> ${show(after)}` : show(op === "add" ? after : before);
  return [{ sign, depth, text: `${name}: ${values}` }];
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
    const sign: Sign = added ? "+" : removed ? "-" : " ";
    const lines = value
      .replace(/\n$/, "")
      .split("\n")
      .map((text): Line => ({ sign, depth, text: `${sign === " " ? "  " : ""}${printable(text)}` }));
    const folded = lines.length - 2 * CONTEXT_LINES;
    if (sign !== " " || folded < 2) return lines;
    return [
      ...lines.slice(0, CONTEXT_LINES),
      { sign, depth, text: `  (${folded} unchanged lines)` },
      ...lines.slice(-CONTEXT_LINES),
    ];
  });
}
