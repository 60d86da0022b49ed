// Reads the maps that stand for one value: `$env`, `$var`, `$template`, `$json` and `$file`. A form that is wrong is
// reported, and comes to an empty text so that the checks can go on.

import { join } from "node:path";
import type { ConfigText, FileText, JsonText, Secret, Template, Variable } from "../model/policy.js";
import { fillPlaceholder, hasUnclosedName, namesInTemplate } from "../policy/placeholders.js";
import { ANDROID_ID_VARIABLE, convert, TYPE_WORDS } from "../policy/variables.js";
import { cached, isRecord } from "../util/collections.js";
import { EmmctlError } from "../util/errors.js";
import { didYouMean } from "../util/suggest.js";
import { normalName, quote } from "../util/text.js";
import { readIncludedFile, unreadFile } from "./included-file.js";
import { warnOfPlaceholder } from "./placeholders.js";
import type { Position, Problems } from "./problems.js";
import { usedNameFault } from "./variables.js";

const FORMS = ["$env", "$var", "$template", "$json", "$file"] as const;
type Form = (typeof FORMS)[number];
type TypedMap = Readonly<Record<string, unknown>>;

const ENVIRONMENT_VARIABLE = /^[A-Za-z_][A-Za-z0-9_]*$/;

export function formOf(map: object): Form | undefined {
  return FORMS.find((form) => Object.hasOwn(map, form));
}

export class ValueForms {
  /** Where each use of a variable was typed. */
  readonly positions = new Map<Variable | Template, Position>();
  readonly #files = new Map<string, FileText>();

  constructor(
    private readonly folder: string,
    private readonly withFiles: boolean,
    readonly problems: Problems,
  ) {}

  /** Undefined for a map that is none of the forms. */
  read(map: TypedMap): ConfigText | undefined {
    switch (formOf(map)) {
      case "$env":
        return this.#secret(map);
      case "$var":
        return this.#variable(map);
      case "$template":
        return this.#template(map);
      case "$json":
        return this.#json(map);
      case "$file":
        return this.#file(map);
      case undefined:
        return undefined;
    }
  }

  /** A near miss of a form would be sent to the device as it is. An app may have such a key, though not `$env`'s. */
  checkKey(key: string, position: () => Position): void {
    const hint = key.startsWith("$") ? didYouMean(key, FORMS) : "";
    if (hint === "") return;
    if (FORMS.some((form) => form === key))
      this.problems.error(position(), `${key} needs a key above it: the name of the app's setting`);
    else if (hint.includes("$env")) this.problems.error(position(), `unknown key ${quote(key)}${hint}`);
    else this.problems.warn(position(), `the key ${quote(key)} is sent as typed${hint}`);
  }

  #secret(map: TypedMap): Secret {
    const name = map.$env;
    if (typeof name !== "string" || !ENVIRONMENT_VARIABLE.test(name) || Object.keys(map).length > 1) {
      this.#refuse(map, "$env", "write a secret as { $env: NAME }: a variable's name, and nothing else");
    }
    return { env: typeof name === "string" ? name : "" };
  }

  #variable(map: TypedMap): Variable | "" {
    const name = normalName(String(map.$var));
    const fault = usedNameFault(name);
    if (fault) return this.#refuse(map, "$var", fault);
    const { as, default: standIn } = map;
    if (as !== undefined && as !== "integer" && as !== "boolean") {
      return this.#refuse(map, "as", "as must be integer or boolean. Without it, a variable is a text");
    }
    if (as !== undefined && name === ANDROID_ID_VARIABLE)
      return this.#refuse(map, "as", `${name} is a text. Take the as: key out`);
    if (typeof standIn === "object") return this.#refuse(map, "default", "a default must be one plain value");
    const variable: Variable = { var: name, as, default: standIn === undefined ? undefined : String(standIn) };
    if (as !== undefined && variable.default !== undefined && convert(variable.default, as) === undefined) {
      return this.#refuse(map, "default", `the default ${quote(variable.default)} is not ${TYPE_WORDS[as]}`);
    }
    this.#refuseOtherKeys(map, "$var", ["as", "default"]);
    this.positions.set(variable, this.problems.valueAt(map, "$var"));
    return variable;
  }

  #template(map: TypedMap): Template | string {
    if (typeof map.$template === "object") return this.#refuse(map, "$template", "a template must be a text");
    const template = { template: String(map.$template) };
    const names = namesInTemplate(template.template);
    const fault = hasUnclosedName(template.template)
      ? "the brace after a $ is not closed. Close it, or write $$ for the $ itself"
      : names.map(usedNameFault).find(Boolean);
    if (fault) return this.#refuse(map, "$template", fault);
    this.#refuseOtherKeys(map, "$template");
    this.positions.set(template, this.problems.valueAt(map, "$template"));
    return names.length > 0 ? template : String(fillPlaceholder(template, {}));
  }

  #json(map: TypedMap): JsonText | string {
    this.#refuseOtherKeys(map, "$json");
    const json = joinTexts(this.#jsonParts(map, "$json"));
    const [only, another] = json;
    return typeof only === "string" && another === undefined ? only : { json };
  }

  /** The JSON text of `container[key]`, in pieces. */
  #jsonParts(container: object, key: string | number): JsonText["json"] {
    const value: unknown = Reflect.get(container, key);
    if (typeof value === "string") warnOfPlaceholder(value, () => this.problems.valueAt(container, key), this.problems);
    if (Array.isArray(value))
      return enclose(
        "[",
        value.map((_, index) => this.#jsonParts(value, index)),
        "]",
      );
    if (!isRecord(value)) return [JSON.stringify(value)];
    const form = formOf(value);
    if (form === undefined)
      return enclose(
        "{",
        Object.keys(value).map((name) => this.#jsonEntry(value, name)),
        "}",
      );
    if (form !== "$var" && form !== "$template") {
      return [this.#refuse(value, form, `$json may hold $var and $template, but no ${form}. Give it a key of its own`)];
    }
    const part = form === "$var" ? this.#variable(value) : this.#template(value);
    return [typeof part === "string" ? JSON.stringify(part) : part];
  }

  #jsonEntry(map: TypedMap, key: string): JsonText["json"] {
    this.checkKey(key, () => this.problems.keyAt(map, key));
    return [`${JSON.stringify(key)}:`, ...this.#jsonParts(map, key)];
  }

  get includedPaths(): string[] {
    return [...this.#files.values()].map(({ file }) => join(this.folder, file));
  }

  #file(map: TypedMap): FileText | "" {
    this.#refuseOtherKeys(map, "$file");
    const [path, namedIn] = [String(map.$file), this.problems.valueAt(map, "$file").source.path];
    if (!this.withFiles) return unreadFile(path, namedIn, this.folder);
    try {
      return cached(this.#files, JSON.stringify([path, namedIn]), () => readIncludedFile(path, namedIn, this.folder));
    } catch (error) {
      if (!(error instanceof EmmctlError)) throw error;
      return this.#refuse(map, "$file", error.message);
    }
  }

  #refuseOtherKeys(map: TypedMap, form: Form, allowed: readonly string[] = []): void {
    for (const key of Object.keys(map).filter((other) => other !== form && !allowed.includes(other))) {
      const hint = didYouMean(key, allowed) || ". Take it out";
      this.problems.error(this.problems.keyAt(map, key), `${quote(key)} cannot go with ${form}${hint}`);
    }
  }

  #refuse(map: TypedMap, key: string, message: string): "" {
    this.problems.error(this.problems.valueAt(map, key), message);
    return "";
  }
}

function enclose(open: string, items: readonly JsonText["json"][], close: string): JsonText["json"] {
  return [open, ...items.flatMap((parts, index) => (index === 0 ? parts : [",", ...parts])), close];
}

/** Joins each run of texts into one. */
function joinTexts(parts: JsonText["json"]): JsonText["json"] {
  const joined: JsonText["json"][number][] = [];
  for (const part of parts) {
    const last = joined.at(-1);
    if (typeof part === "string" && typeof last === "string") joined[joined.length - 1] = last + part;
    else joined.push(part);
  }
  return joined;
}
