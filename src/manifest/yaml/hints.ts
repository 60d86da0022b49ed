// Names the characters that look like a space but are none to YAML. They come with text pasted from a web page.
import type { YAMLError } from "yaml";
import { TOO_DEEP } from "../limits.js";
import type { SourceFile } from "../source-file.js";

const FALSE_SPACES = "\\u00a0\\u2000-\\u200b\\u202f\\u3000\\ufeff";
const FALSE_SPACE = new RegExp(`[${FALSE_SPACES}]`);
/** Where a real space would have ended the text, or split it into a key and a value. */
const AT_EDGE_OF_TEXT = new RegExp(`(?<=^|^-|:)[${FALSE_SPACES}]|[${FALSE_SPACES}](?=$|#)`);
/** In a line's indentation, or beside a sign of YAML's own. */
const IN_SYNTAX = new RegExp(`(?<=^[ -]{0,200})\\t|(?<=(^|[-:,"'{}[\\]|>]) {0,200})[${FALSE_SPACES}]`);

export function hasFalseSpace(text: string): boolean {
  return FALSE_SPACE.test(text);
}

function nameOf(character: string): string {
  if (character === "\t") return "a tab";
  const code = `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
  return /[\u00a0\u2007\u202f]/.test(character) ? `a no-break space (${code})` : `an unusual space (${code})`;
}

/** A warning about an unquoted text that holds such a character where a space was probably meant. */
export function findFalseSpace(text: string): { index: number; message: string } | undefined {
  const match = AT_EDGE_OF_TEXT.exec(text);
  if (!match) return undefined;
  const message =
    `this is ${nameOf(match[0])}, which YAML reads as part of the text. ` +
    "Type an ordinary space in its place, or put the text in quotes if it is meant";
  return { index: match.index, message };
}

export function describeSyntaxError(error: YAMLError, source: SourceFile): string {
  if (error.code === "RESOURCE_EXHAUSTION") return TOO_DEEP;
  if (source.text.startsWith("```")) return "this is a Markdown code fence. Take it out, and the one at the end";
  const advice = blameFalseSpace(error, source) ?? "Check the indentation and the quotes here";
  return `this is not valid YAML: ${error.message.replace(/\.$/, "")}. ${advice}`;
}

/** The parser often stumbles one line before or after the character. */
function blameFalseSpace(error: YAMLError, source: SourceFile): string | undefined {
  const { line } = source.locate(error.pos[0]);
  for (const number of [line, line + 1, line - 1]) {
    const match = IN_SYNTAX.exec(source.lineText(number));
    if (!match) continue;
    const remedy = match[0] === "\t" ? "Indent with spaces" : "Type an ordinary space in its place";
    return `Line ${number} has ${nameOf(match[0])} at column ${match.index + 1}. ${remedy}`;
  }
  return undefined;
}
