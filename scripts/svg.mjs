const COLOR_BY_FIRST_CHARACTER = { "+": "#7ee787", "~": "#e3b341", "-": "#ff7b72", "!": "#ff7b72", $: "#8b949e" };
const DEFAULT_COLOR = "#e6edf3";
const FONT_SIZE = 14;
const COLUMN_WIDTH = 8.5;
const ROW_HEIGHT = 20;
const MARGIN = 20;

/** Draws a command and its output as a terminal shows them. */
export function toSvg({ line, stdout }) {
  const lines = [`$ ${line}`, ...stdout.trimEnd().split("\n")];
  const width = Math.ceil(Math.max(...lines.map((text) => text.length)) * COLUMN_WIDTH) + 2 * MARGIN;
  const height = lines.length * ROW_HEIGHT + 2 * MARGIN;
  const rows = lines.map((text, row) => drawLine(text, row, { isBold: row === lines.length - 1 }));
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="${FONT_SIZE}">
  <rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${rows.join("")}</svg>
`;
}

function drawLine(line, row, { isBold }) {
  const text = line.trimStart();
  if (text === "") return "";
  // SVG drops leading spaces, so the indent becomes a position.
  const indent = line.length - text.length;
  const x = MARGIN + indent * COLUMN_WIDTH;
  const y = MARGIN + FONT_SIZE + row * ROW_HEIGHT;
  const color = COLOR_BY_FIRST_CHARACTER[text[0]] ?? DEFAULT_COLOR;
  const weight = isBold ? ' font-weight="bold"' : "";
  const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  return `  <text x="${x}" y="${y}" fill="${color}"${weight}>${escaped}</text>\n`;
}
