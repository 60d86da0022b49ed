import { isPrintable, normalName, quote } from "../util/text.js";
import type { Problems } from "./problems.js";

const MAX_NAME_LENGTH = 256;

/** Why a text cannot be a name, if it cannot. */
export function nameFault(name: string): string | undefined {
  if (name.trim() === "") return "a name cannot be empty";
  if (!isPrintable(name)) return `${quote(name)} holds a control character. Take it out`;
  if (name.length > MAX_NAME_LENGTH) return `this is longer than the limit of ${MAX_NAME_LENGTH} characters`;
  return undefined;
}

/** It cannot simply be replaced, since an account's identifier is derived from its name as typed. */
export function warnOfNoBreakSpace(holder: object, key: string, text: string, problems: Problems): void {
  if (!/\S[\u00a0\u202f]+\S/.test(text)) return;
  const message =
    "this holds a no-break space, so it is not the name that it looks like. Type an ordinary space in its place, " +
    "unless it was applied like this";
  problems.warn(problems.keyAt(holder, key), message);
}

/** An entry of a map, with the way back to where it was typed. */
export interface Named<Input> {
  readonly name: string;
  readonly input: Input;
  readonly container: object;
  readonly key: string;
}

/** Joins maps under their normal names. A name that stands twice is an error. */
export function joinByName<Input>(
  maps: Iterable<Readonly<Record<string, Input>> | undefined>,
  noun: string,
  problems: Problems,
): Map<string, Named<Input>> {
  const joined = new Map<string, Named<Input>>();
  const join = (entry: Named<Input>): void => {
    const { name, container, key } = entry;
    const first = joined.get(name);
    if (first) {
      const message = `the ${noun} ${quote(name)} is defined twice. Keep one of the two`;
      problems.error(problems.keyAt(container, key), message, problems.keyAt(first.container, first.key));
    } else {
      const fault = nameFault(name);
      if (fault) problems.error(problems.keyAt(container, key), fault);
      joined.set(name, entry);
    }
    warnOfNoBreakSpace(container, key, name, problems);
  };
  for (const container of maps) {
    if (!container) continue;
    // Not `Object.entries`, which is several times slower on a map of 100,000.
    for (const key of Object.keys(container)) {
      const input = container[key];
      if (input !== undefined) join({ name: normalName(key), input, container, key });
    }
  }
  return joined;
}

export function asList(value: string | readonly string[] | undefined): readonly string[] {
  return typeof value === "string" ? [value] : (value ?? []);
}
