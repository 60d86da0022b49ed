import type { Policy } from "../model/policy.js";
import { isPosition } from "../model/report.js";
import { type ConfigPath, configLeaves, type LeafValue } from "./config.js";

/** A key of an app's configuration, with the keys above it. Positions in lists are left out, since items move. */
export interface Place {
  readonly app: string;
  readonly keys: readonly string[];
  readonly id: string;
}

export function placeOf(app: string, path: ConfigPath): Place {
  const keys = path.filter((step) => typeof step === "string").filter((step) => !isPosition(step));
  return { app, keys, id: JSON.stringify([app, ...keys]) };
}

export function describePlace({ app, keys }: Place): string {
  return `${keys.join(".")} of ${app}`;
}

export function valuesIn({ apps }: Policy): { place: Place; value: LeafValue }[] {
  return apps.flatMap((app) =>
    [...configLeaves(app.config).values()].map(({ path, value }) => ({
      place: placeOf(app.package, path.slice(1)),
      value,
    })),
  );
}
