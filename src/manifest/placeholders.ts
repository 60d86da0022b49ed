// emmctl fills in no other tool's placeholders: a text is sent as typed. These are the forms that people bring along.
import type { Position, Problems } from "./problems.js";

const NAME = String.raw`[A-Za-z_][\w.-]{0,80}`;

/** Shells and pipelines: `${KEY}`, `${KEY:-default}` and `${{ secrets.KEY }}`. */
const FROM_ENVIRONMENT = new RegExp(String.raw`\$\{\{ ?(?:\w+\.)?(\w+) ?\}\}|\$\{(${NAME})(?::[^{}]{0,80})?\}`);

/** Other consoles: `{{ mail }}`, `$emailaddress$` and `%Email%`. A price or a password hash has a letter or digit beside it. */
const PER_PERSON = new RegExp(
  [
    String.raw`\{\{ *[.$]?${NAME}(?:[ |][\w |]{0,80})?\}\}`,
    String.raw`(?<![A-Za-z\d])\$[A-Za-z_][\w.]{1,80}\$(?![A-Za-z\d./]*\$[A-Za-z\d./]{16}|[A-Za-z\d])`,
    // Two signs that each start an escape, as in `%C3%A9`, belong to a percent-encoded text.
    String.raw`(?!%[\dA-Fa-f]{2}[\w.]*%[\dA-Fa-f]{2})%[A-Za-z_]\w{2,80}(?:\.\w+)*%(?![A-Za-z])`,
  ].join("|"),
);

/** The warning for a text that holds a placeholder. */
export function adviseOnPlaceholder(text: string): string | undefined {
  const variable = FROM_ENVIRONMENT.exec(text);
  const placeholder = variable?.[0] ?? PER_PERSON.exec(text)?.[0];
  if (placeholder === undefined) return undefined;
  const name = (variable?.[1] ?? variable?.[2] ?? "NAME").replace(/\W/g, "_");
  return (
    `${placeholder} is sent as typed, since a plain text is never filled in. For a value of each account or device, ` +
    `use $var or $template. To read the whole value from the environment, write { $env: ${name} }`
  );
}

export function warnOfPlaceholder(text: string, position: () => Position, problems: Problems): void {
  const advice = adviseOnPlaceholder(text);
  if (advice) problems.warn(position(), advice);
}
