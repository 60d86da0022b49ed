import type { HealthCounts } from "../../model/status.js";
import { count, digits, printable } from "../../util/text.js";
import { html, type Markup } from "./markup.js";

/** So that one failing device among thousands can still be seen, in percent of the bar. */
const THINNEST = 0.8;

/** The figures stand beside it in words, so nothing rests on its colours. It is a drawing because backgrounds do not print. */
export function barOf(name: string, { ok, failing, unknown }: HealthCounts): Markup {
  const total = ok + failing + unknown;
  const parts = Object.entries({ ok, failing, unknown }).map(([health, amount]) => ({
    health,
    amount,
    width: amount === 0 ? 0 : Math.max(THINNEST, (amount * 100) / total),
  }));
  const startOf = (index: number): string =>
    parts
      .slice(0, index)
      .reduce((sum, { width }) => sum + width, 0)
      .toFixed(2);
  const shapes = parts.map(
    ({ health, width }, index) =>
      width > 0 && html`<rect class="${health}" x="${startOf(index)}" width="${width.toFixed(2)}" height="1"/>`,
  );
  const figures = parts.map(({ health, amount }) => html`<span class="${health}">${digits(amount)} ${health}</span> `);
  return html`<div class="bar"><b>${printable(name)}</b> <span>${figures}of ${count(total, "device")}</span>
<svg viewBox="0 0 ${startOf(parts.length)} 1" preserveAspectRatio="none" width="100%" height="14" aria-hidden="true">${shapes}</svg></div>
`;
}
