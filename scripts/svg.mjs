const COLORS = { "+": "#7ee787", "~": "#e3b341", "-": "#ff7b72", "!": "#ff7b72", $: "#8b949e" };
const [COLUMN, ROW, MARGIN] = [8.5, 20, 20];

/** Draws a command and its output as a terminal shows them. */
export function toSvg({ line, stdout }) {
  const lines = [`$ ${line}`, ...stdout.trimEnd().split("\n")];
  const width = Math.ceil(Math.max(...lines.map((text) => text.length)) * COLUMN) + 2 * MARGIN;
  const height = lines.length * ROW + 2 * MARGIN;
  const rows = lines.flatMap((full, index) => {
    const text = full.trimStart();
    if (text === "") return [];
    const place = `x="${MARGIN + (full.length - text.length) * COLUMN}" y="${MARGIN + 14 + index * ROW}"`;
    const weight = index === lines.length - 1 ? ' font-weight="bold"' : "";
    const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    return `  <text ${place} fill="${COLORS[text[0]] ?? "#e6edf3"}"${weight}>${escaped}</text>\n`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14">
  <rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${rows.join("")}</svg>
`;
}
