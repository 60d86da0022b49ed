/** HTML that is safe as it stands. Any plain string that meets it is escaped, so a name cannot become markup. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | false | undefined | readonly Content[];

/** A template whose values are text, unless they are `Markup`. An attribute's value must stand in double quotes. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(parts.reduce((text, part, index) => text + textOf(values[index - 1]) + part));
}

const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

function textOf(content: Content): string {
  if (!content) return "";
  if (typeof content === "string") return content.replace(/[&<>"]/g, (mark) => ESCAPES[mark] ?? "");
  return content instanceof Markup ? content.text : content.map(textOf).join("");
}
