// The flags that `explain` and `status` share.
import { Option } from "commander";
import type { WhereFilter } from "../src/index.js";
import { type NameAndValue, nameAndValue, repeatable } from "./flags.js";

export interface FilterFlags {
  readonly app?: string;
  readonly where?: NameAndValue[];
}

export const filterOptions = [
  new Option("--app <package>", "only this app, and those who get it"),
  repeatable("--where <name=value>", "only the accounts and devices with this value of a variable", nameAndValue),
];

/** A name that stands several times may have any of its values. */
export function whereFilterOf({ where = [] }: FilterFlags): WhereFilter {
  const valuesOf = (name: string): string[] => where.flatMap(([other, value]) => (other === name ? value : []));
  return Object.fromEntries(where.map(([name]) => [name, valuesOf(name)]));
}
