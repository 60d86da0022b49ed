import { InvalidArgumentError } from "commander";

export function wholeNumber(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, 0 or more.");
}

export function amount(text: string): number {
  if (/^\d{1,9}(\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a number, 0 or more.");
}

export function several(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

export function onlyOnce(text: string, earlier: string | undefined): string {
  if (earlier === undefined) return text;
  throw new InvalidArgumentError(
    "A run handles one enterprise, so -f stands once. To join files, name their directory.",
  );
}

const UNIT_SECONDS = new Map([
  ["s", 1],
  ["m", 60],
  ["h", 3600],
  ["d", 86_400],
]);

export function seconds(text: string): number {
  const unit = UNIT_SECONDS.get(text.slice(-1));
  if (unit && /^\d{1,9}.$/.test(text)) return Number.parseInt(text, 10) * unit;
  throw new InvalidArgumentError("It must be a length such as 30m, 12h or 2d.");
}
