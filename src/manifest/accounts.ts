import { deviceKey, spellAndroidId } from "../model/android-id.js";
import {
  type AccountType,
  type DeclaredAccount,
  type DeclaredDevice,
  type DirectoryProfile,
  type DirectorySettings,
  MAX_DEVICES,
} from "../model/declared.js";
import type { Values } from "../model/policy.js";
import type { Recipient } from "../policy/variables.js";
import { compareText, normalName, quote } from "../util/text.js";
import type { AccountInput } from "./definition.js";
import type { Layering } from "./layering.js";
import { asList, joinByName, type Named, nameFault } from "./names.js";
import type { Problems } from "./problems.js";
import type { ProductSets } from "./product-sets.js";
import { resolveVars } from "./variables.js";

const GOOGLE_ONLY = ["email", "givenName", "familyName", "orgUnit", "suspended"] as const;
const PLAY_ONLY = ["identifier", "generation", "displayName"] as const;
const TEXTS = ["identifier", "displayName", "email", "givenName", "familyName", "orgUnit"] as const;
const MAX_PERSON_NAME = 60;

export function keysNotFor(type: AccountType): readonly (keyof AccountInput)[] {
  return type === "google" ? PLAY_ONLY : GOOGLE_ONLY;
}

interface AccountContext {
  readonly productSets: ProductSets;
  readonly layering: Layering;
  readonly displayName?: string;
  readonly directory?: DirectorySettings;
  readonly problems: Problems;
}

/** The `vars` of each account and device that has any. */
export type DeclaredVars = ReadonlyMap<DeclaredAccount | DeclaredDevice, Values>;

export function resolveAccounts(
  typed: Iterable<Named<AccountInput>>,
  context: AccountContext,
): { accounts: DeclaredAccount[]; vars: DeclaredVars } {
  const resolver = new AccountResolver(context);
  const accounts = Array.from(typed, (account) => resolver.resolve(account));
  return { accounts: accounts.sort((a, b) => compareText(a.name, b.name)), vars: resolver.vars };
}

class AccountResolver {
  readonly vars = new Map<DeclaredAccount | DeclaredDevice, Values>();
  /** Who first used each value that may stand only once. */
  readonly #owners = {
    androidId: new Map<string, object>(),
    email: new Map<string, object>(),
    identifier: new Map<string, object>(),
  };
  readonly #problems: Problems;

  constructor(private readonly context: AccountContext) {
    this.#problems = context.problems;
  }

  resolve(account: Named<AccountInput>): DeclaredAccount {
    const { name, input } = account;
    const type = input.type ?? "user";
    const { productSets, layering } = this.context;
    const ownSets = productSets.namedBy(input);
    const email = input.email?.toLowerCase();
    this.#checkKeys(account, type);
    if (email !== undefined) this.#claim("email", email, input);
    if (input.identifier !== undefined) this.#claim("identifier", input.identifier, input);

    const renamedFrom = this.#formerNames(account);
    const recipient = { account: { name, renamedFrom, email }, accountVars: this.#readVars(input.vars) };
    const declared = {
      name,
      type,
      generation: input.generation ?? 1,
      protect: input.protect ?? false,
      renamedFrom,
      sourceId: input.sourceId,
      formerSourceId: input.formerSourceId,
      pin: input.identifier,
      displayName: type === "google" ? undefined : (normalName(input.displayName) ?? this.context.displayName),
      email,
      profile: type === "google" && this.context.directory?.mode === "manage" ? this.#profile(account) : undefined,
      productSet: ownSets && (input.devices ? layering.stacks.stackOf(ownSets).ref : layering.give(ownSets, recipient)),
      devices: input.devices && this.#devices(input, type, ownSets, recipient),
    };
    if (recipient.accountVars) this.vars.set(declared, recipient.accountVars);
    return declared;
  }

  #readVars(typed: AccountInput["vars"]): Values | undefined {
    const vars = resolveVars(typed, this.#problems);
    for (const name in vars) this.context.layering.variables.add(name);
    return vars;
  }

  #checkKeys(account: Named<AccountInput>, type: AccountType): void {
    const { input } = account;
    const problems = this.#problems;
    for (const key of keysNotFor(type)) {
      if (input[key] === undefined) continue;
      const advice = type === "google" ? "Take it out" : "Add type: google, or take it out";
      problems.error(problems.keyAt(input, key), `a ${type} account has no ${key}. ${advice}`);
    }
    for (const key of TEXTS) {
      const fault = input[key] === undefined ? undefined : nameFault(input[key]);
      if (fault) problems.error(problems.valueAt(input, key), fault);
    }
    if (type === "google") this.#require(account, "email", "a google account is found by its address");
  }

  #require({ name, input, container, key }: Named<AccountInput>, needed: keyof AccountInput, reason: string): void {
    if (input[needed] !== undefined || this.#problems.wasTyped(input, needed)) return;
    this.#problems.error(this.#problems.keyAt(container, key), `${quote(name)} needs ${needed}: ${reason}`);
  }

  #claim(key: "androidId" | "email" | "identifier", value: string, holder: object): void {
    const first = this.#owners[key].get(value);
    if (!first) {
      this.#owners[key].set(value, holder);
      return;
    }
    const problems = this.#problems;
    const message = `the ${key} ${quote(value)} is declared twice. Keep one of the two`;
    problems.error(problems.valueAt(holder, key), message, problems.valueAt(first, key));
  }

  #formerNames({ name, input }: Named<AccountInput>): string[] | undefined {
    if (input.renamedFrom === undefined) return undefined;
    const names = asList(input.renamedFrom).map((former) => normalName(former));
    const fault =
      names.at(-1) === name ? `${quote(name)} cannot be renamed from itself` : names.map(nameFault).find(Boolean);
    if (fault) this.#problems.error(this.#problems.valueAt(input, "renamedFrom"), fault);
    return names.length > 0 ? names : undefined;
  }

  #profile(account: Named<AccountInput>): DirectoryProfile {
    const { input } = account;
    const [givenName = "", familyName = ""] = (["givenName", "familyName"] as const).map((key) => {
      this.#require(account, key, "the Directory asks for it in manage mode");
      const text = normalName(input[key]) ?? "";
      if ([...text].length > MAX_PERSON_NAME) {
        this.#problems.error(
          this.#problems.valueAt(input, key),
          `Google allows a ${key} of ${MAX_PERSON_NAME} characters`,
        );
      }
      return text;
    });
    return { givenName, familyName, orgUnit: normalName(input.orgUnit), suspended: input.suspended ?? false };
  }

  #devices(
    account: AccountInput,
    type: AccountType,
    inherited: readonly string[] | undefined,
    ofAccount: Recipient,
  ): DeclaredDevice[] {
    const problems = this.#problems;
    const devices = [...joinByName([account.devices], "device", problems).values()];
    const most = type === "device" ? 1 : MAX_DEVICES;
    const excess = devices[most];
    if (excess) {
      const limit = type === "device" ? "a device account on only one" : `an account on at most ${MAX_DEVICES}`;
      problems.error(
        problems.keyAt(excess.container, excess.key),
        `${devices.length} devices, but Google allows ${limit}. Move the rest to another account`,
      );
    }
    return devices
      .map(({ name, input }) => {
        this.#claim("androidId", deviceKey(input.androidId), input);
        const ownSets = this.context.productSets.namedBy(input) ?? inherited;
        const androidId = spellAndroidId(input.androidId);
        const deviceVars = this.#readVars(input.vars);
        const { account: owner, accountVars } = ofAccount;
        const recipient = { account: owner, accountVars, device: { name, androidId }, deviceVars };
        const declared = { name, androidId, productSet: ownSets && this.context.layering.give(ownSets, recipient) };
        if (deviceVars) this.vars.set(declared, deviceVars);
        return declared;
      })
      .sort((a, b) => compareText(a.name, b.name));
  }
}
