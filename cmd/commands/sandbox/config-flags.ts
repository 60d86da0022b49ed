// The flags with which `sandbox tamper` edits an app's configuration.
import { InvalidArgumentError, Option } from "commander";
import type { ConfigEdit } from "../../../src/sandbox/records.js";
import { quote } from "../../../src/util/text.js";
import { usageError } from "../../exit.js";
import { nameAndValue, repeatable } from "../../flags.js";

type Setting<Value> = [key: string, value: Value];

export interface ConfigFlags {
  readonly app?: string;
  readonly setText?: Setting<string>[];
  readonly setInteger?: Setting<number>[];
  readonly setBoolean?: Setting<boolean>[];
  readonly unset?: string[];
}

export const configOptions = [
  new Option("--app <package>", "the app whose configuration the next four flags edit"),
  repeatable("--set-text <key=text>", "set a key to a text", nameAndValue),
  repeatable("--set-integer <key=n>", "set a key to an integer", toInteger),
  repeatable("--set-boolean <key=value>", "set a key to true or false", toBoolean),
  repeatable("--unset <key>", "take a key away"),
];

/** Undefined when none of the flags was given. */
export function configEditOf(flags: ConfigFlags): ConfigEdit | undefined {
  const { app, setText = [], setInteger = [], setBoolean = [], unset = [] } = flags;
  const settings: Setting<string | number | boolean>[] = [...setText, ...setInteger, ...setBoolean];
  const keys = [...settings.map(([key]) => key), ...unset];
  if (app === undefined && keys.length === 0) return undefined;
  if (app === undefined) throw usageError("Say whose configuration to edit, with --app PACKAGE.");
  if (keys.length === 0) throw usageError("--app goes with --set-text, --set-integer, --set-boolean or --unset.");
  const repeated = keys.find((key, index) => keys.indexOf(key) !== index);
  if (repeated !== undefined) throw usageError(`The key ${quote(repeated)} is given twice. Give it once.`);
  return { package: app, set: Object.fromEntries(settings), unset };
}

function toInteger(text: string): Setting<number> {
  const [key, value] = nameAndValue(text);
  const integer = Number(value);
  if (/^-?\d+$/.test(value) && integer === (integer | 0)) return [key, integer];
  throw new InvalidArgumentError("The value must be an integer of 32 bits. For anything else, use --set-text.");
}

function toBoolean(text: string): Setting<boolean> {
  const [key, value] = nameAndValue(text);
  if (value === "true" || value === "false") return [key, value === "true"];
  throw new InvalidArgumentError("The value must be true or false.");
}
