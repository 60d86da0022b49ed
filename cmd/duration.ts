import { InvalidArgumentError } from "commander";

const SECONDS_PER_UNIT = new Map([
  ["s", 1],
  ["m", 60],
  ["h", 3600],
  ["d", 86_400],
]);

export function toSeconds(duration: string): number {
  const amount = duration.slice(0, -1);
  const unit = SECONDS_PER_UNIT.get(duration.slice(-1));
  if (unit && /^\d{1,9}$/.test(amount)) return Number(amount) * unit;
  throw new InvalidArgumentError("It must be a length such as 30m, 12h or 2d.");
}
