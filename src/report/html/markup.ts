import { gathered } from "../../util/pieces.js";

/** HTML that is safe as it stands. Any plain string that meets it is escaped, so a name cannot become markup. */
export class Markup {
  /** Short markup is one piece, and a page has many. */
  readonly pieces: readonly string[];

  constructor(safe: string | readonly string[]) {
    this.pieces = typeof safe === "string" ? [safe] : safe;
  }
}

export type Content = Markup | string | false | undefined | readonly Content[];

/** A template whose values are text, unless they are `Markup`. An attribute's value must stand in double quotes. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  const pieces = parts.flatMap((part, index) => [...piecesOf(values[index - 1]), part]);
  return new Markup([...gathered(pieces)]);
}

const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

function piecesOf(content: Content): readonly string[] {
  if (!content) return [];
  if (typeof content === "string") return [content.replace(/[&<>"]/g, (mark) => ESCAPES[mark] ?? "")];
  return content instanceof Markup ? content.pieces : content.flatMap(piecesOf);
}
