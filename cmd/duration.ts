import { InvalidArgumentError } from "commander";
import { millisecondsIn } from "../src/util/duration.js";

export function toSeconds(duration: string): number {
  const ms = millisecondsIn(duration);
  if (ms !== undefined) return ms / 1000;
  throw new InvalidArgumentError("It must be a length such as 30m, 12h or 2d.");
}
