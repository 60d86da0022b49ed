import { createHmac, randomBytes } from "node:crypto";
import type { Digests, SecretValue } from "../model/applied.js";
import type { PasswordHash } from "../model/declared.js";
import type { Policy } from "../model/policy.js";
import { cached } from "../util/collections.js";
import type { Environment } from "../util/environment.js";
import { EmmctlError } from "../util/errors.js";
import { escapeForRegExp } from "../util/text.js";
import { secretNamesOf } from "./config.js";
import { checksumOf, type Description } from "./secret-finder.js";

/** A shorter value is a part of too many other texts. */
const SHORTEST_FINDABLE = 4;

export function newDigestKey(): string {
  return randomBytes(32).toString("hex");
}

/** The only holder of secret values. The planner sees their digests; the values go to Google alone. */
export class Secrets {
  readonly #env: Environment;
  readonly #passwords: ReadonlyMap<string, PasswordHash>;
  readonly #digests = new WeakMap<Policy, Digests>();

  constructor(
    readonly key: string,
    env: Environment,
    passwords: ReadonlyMap<string, PasswordHash> = new Map(),
  ) {
    this.#env = env;
    this.#passwords = passwords;
  }

  digest(text: string): string {
    return createHmac("sha256", this.key).update(text).digest("hex").slice(0, 32);
  }

  /** The digests of those of the policy's variables that are set. */
  digestsFor(policy: Policy): Digests {
    return cached(this.#digests, policy, () =>
      secretNamesOf(policy)
        .filter((name) => this.#isSet(name))
        .map((name) => [name, this.digest(this.reveal(name))] as const),
    );
  }

  /** Undefined for one that is not set. */
  digestOf(name: string): string | undefined {
    return this.#isSet(name) ? this.digest(this.reveal(name)) : undefined;
  }

  /** What the store keeps of the values that these policies are sent with. */
  valuesIn(policies: Iterable<Policy>): SecretValue[] {
    const sentAt = new Date().toISOString();
    const names = [...new Set([...policies].flatMap(secretNamesOf))].filter((name) => this.#isSet(name));
    return names.map((name) => ({ ...this.describe(this.reveal(name)), variable: name, sentAt }));
  }

  /** Undefined for one that is not set. */
  descriptionOf(name: string): Description | undefined {
    return this.#isSet(name) ? this.describe(this.reveal(name)) : undefined;
  }

  describe(value: string): Description {
    const findable = [...new Set(spellingsOf(value))].filter(({ length }) => length >= SHORTEST_FINDABLE);
    const spellings = findable.map((text) => [text.length, checksumOf(text), this.digest(text)] as const);
    return { digest: this.digest(value), spellings };
  }

  /** Returns a function that puts each secret's name in place of its value, as it is or escaped for JSON or a URL. */
  maskOf(names: readonly string[]): (text: string) => string {
    const nameOf = new Map(
      names
        .filter((name) => this.#isSet(name))
        .flatMap((name) => spellingsOf(this.reveal(name)).map((spelling) => [spelling, name] as const)),
    );
    if (nameOf.size === 0) return (text) => text;
    // The longest first, since one may hold another.
    const spellings = [...nameOf.keys()].sort((a, b) => b.length - a.length);
    const pattern = new RegExp(spellings.map(escapeForRegExp).join("|"), "g");
    return (text) => text.replace(pattern, (found) => `(secret $${nameOf.get(found)})`);
  }

  requireAll(policies: Iterable<Policy>): void {
    const missing = [...new Set([...policies].flatMap(secretNamesOf))].filter((name) => !this.#isSet(name));
    if (missing.length > 0) throw missingVariables(missing.sort());
  }

  reveal(name: string): string {
    const value = this.#env[name];
    if (typeof value !== "string" || value === "") throw missingVariables([name]);
    return value;
  }

  password(email: string | null | undefined): PasswordHash | undefined {
    return email ? this.#passwords.get(email) : undefined;
  }

  passwordDigest(email: string | undefined): string | undefined {
    const password = this.password(email);
    return password && this.digest(`${password.hashFunction}:${password.hash}`);
  }

  #isSet(name: string): boolean {
    const value = this.#env[name];
    return typeof value === "string" && value !== "";
  }
}

function spellingsOf(value: string): string[] {
  const inQuery = new URLSearchParams({ value }).toString().slice("value=".length);
  const spellings = [value, value.trim(), JSON.stringify(value).slice(1, -1), encodeURIComponent(value), inQuery];
  return spellings.filter((spelling) => spelling !== "");
}

function missingVariables(names: readonly string[]): EmmctlError {
  return new EmmctlError(
    "secret-missing",
    `The manifest reads ${names.join(", ")} with $env, but ${names.length === 1 ? "it is" : "they are"} unset or ` +
      "empty. Set the value in the environment and run again.",
  );
}
