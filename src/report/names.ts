import { deviceKey } from "../model/android-id.js";
import type { DeviceName } from "../model/status.js";
import { aFew, digits, inNaturalOrder, printable, START_OF_LONG_LIST, WHOLE_LIST } from "../util/text.js";

/** An account or, with an id, one of its devices. */
export type Subject = Pick<DeviceName, "account"> & Partial<DeviceName>;

const LINE_LENGTH = 100;

export function labelOf({ account, device, androidId }: Subject): string {
  return printable(androidId === undefined ? account : `${account}/${device ?? androidId}`);
}

/** The device's name, unless that is only its id again, as it is for a roster's row that gives none. */
export function ownNameOf(name: string | null | undefined, androidId: string): string | undefined {
  return name && deviceKey(name) !== deviceKey(androidId) ? name : undefined;
}

/** The first `most` names, or all without it, on lines of a readable length. They must be safe to print. */
export function nameLines(names: readonly string[], most = Number.POSITIVE_INFINITY): string[] {
  const sorted = inNaturalOrder(names);
  const shown = sorted.length > most + 1 ? [...sorted.slice(0, most - 1), aFew(sorted.slice(most - 1), 1)] : sorted;
  const lines: string[] = [];
  let line = "";
  for (const name of shown) {
    if (line !== "" && line.length + name.length > LINE_LENGTH) {
      lines.push(`${line},`);
      line = "";
    }
    line = line === "" ? name : `${line}, ${name}`;
  }
  return line === "" ? lines : [...lines, line];
}

/** All of a short list. Of a long one its start, and where the rest is. */
export function whoLines(subjects: readonly Subject[]): string[] {
  if (subjects.length <= WHOLE_LIST) return nameLines(subjects.map(labelOf));
  const rest = subjects.length - START_OF_LONG_LIST;
  return [
    ...nameLines(inNaturalOrder(subjects.map(labelOf)).slice(0, START_OF_LONG_LIST)),
    `and ${digits(rest)} more: --format html or json names them all`,
  ];
}

/** The names follow the title on its line if they fit there, and else stand below it. */
export function titledLines(title: string, names: readonly string[]): string[] {
  const oneLine = `${title}: ${names[0]}`;
  return names.length === 1 && oneLine.length <= LINE_LENGTH ? [oneLine] : [`${title}:`, ...indented(names)];
}

/** Such as the noun "product sets" with the names "base, till". Both are safe to print. */
export interface Named {
  readonly noun: string;
  readonly names: string;
}

/** Nothing if there are no names. */
export function named(noun: string, names: readonly (string | undefined)[]): Named[] {
  const distinct = [...new Set(names)]
    .filter((name) => name !== undefined)
    .sort()
    .map(printable);
  return distinct.length === 0 ? [] : [{ noun: distinct.length > 1 ? `${noun}s` : noun, names: aFew(distinct) }];
}

export function phraseOf({ noun, names }: Named): string {
  return `${noun} ${names}`;
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
