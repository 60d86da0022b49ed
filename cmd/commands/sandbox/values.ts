// The parsers of flag values that the sandbox commands share.
import { Option } from "commander";

/** A flag whose values are each parsed, and collected in a list. */
export function listOption<Value>(flag: string, description: string, parse: (text: string) => Value): Option {
  const append = (text: string, earlier: Value[] = []): Value[] => [...earlier, parse(text)];
  return new Option(flag, `${description}; may be repeated`).argParser(append);
}

/** Splits `NAME=VALUE` at its first `=`. */
export function splitPair(text: string): [name: string, value: string | undefined] {
  const at = text.indexOf("=");
  return at === -1 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}
