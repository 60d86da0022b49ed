import { Sharing } from "../util/sharing.js";
import { type Entry, Log, readLog } from "./log.js";
import {
  Devices,
  PersonRecord,
  PolicyRecord,
  ProductRecord,
  ReportRecord,
  Restrictions,
  reader,
  Text,
  UserRecord,
} from "./records.js";
import { SWITCHES, type SwitchName } from "./switches.js";

/** A table whose readers can be shown the value from before the last write. */
class RecordMap<Value> {
  readonly #values = new Map<string, Value>();
  readonly #stale = new Map<string, Value | undefined>();

  constructor(
    readonly name: string,
    private readonly decode: (data: unknown) => Value | undefined,
    private readonly world: World,
    /** For values that are large, and nearly alike. */
    private readonly sharing?: Sharing,
  ) {}

  get(key: string): Value | undefined {
    return this.#values.get(key);
  }

  entries(): IterableIterator<[string, Value]> {
    return this.#values.entries();
  }

  /** What the API shows: with lagging reads, the first read after a write still sees the old value. */
  read(key: string): Value | undefined {
    if (!this.#stale.has(key)) return this.#values.get(key);
    const old = this.#stale.get(key);
    this.#stale.delete(key);
    return old;
  }

  /** A write through the API. Undefined deletes. */
  write(key: string, value: Value | undefined): void {
    const old = this.#values.get(key);
    this.set(key, value);
    if (this.world.is("reads", "lagging")) this.#stale.set(key, old);
  }

  /** A write that every reader sees at once. */
  set(key: string, value: Value | undefined): void {
    this.#stale.delete(key);
    this.#put(key, value);
    this.world.log([this.name, key, this.get(key) ?? null]);
  }

  restore(key: string, data: unknown): void {
    this.#put(key, this.decode(data));
  }

  showAllWrites(): void {
    this.#stale.clear();
  }

  #put(key: string, value: Value | undefined): void {
    if (value === undefined) this.#values.delete(key);
    else this.#values.set(key, this.sharing?.share(value) ?? value);
  }
}

/** All that the sandbox knows. Play's keys begin with the enterprise; the Directory is one for all. */
export class World {
  readonly users = new RecordMap("users", reader(UserRecord), this);
  readonly userIds = new RecordMap("userIds", reader(Text), this);
  readonly devices = new RecordMap("devices", reader(Devices), this);
  readonly policies = new RecordMap("policies", reader(PolicyRecord), this, new Sharing());
  /** Under the same keys as the policies. */
  readonly reports = new RecordMap("reports", reader(ReportRecord), this);
  readonly people = new RecordMap("people", reader(PersonRecord), this);
  readonly addresses = new RecordMap("addresses", reader(Text), this);
  readonly products = new RecordMap("products", reader(ProductRecord), this);
  readonly schemas = new RecordMap("schemas", reader(Restrictions), this);
  /** Switches, and single facts such as `unpublished/PACKAGE`. */
  readonly facts = new RecordMap("facts", reader(Text), this);
  readonly #maps = [
    this.users,
    this.userIds,
    this.devices,
    this.policies,
    this.reports,
    this.people,
    this.addresses,
    this.products,
    this.schemas,
    this.facts,
  ];
  readonly #log?: Log;

  /** With a path, each write is appended there before it is answered, so the state outlives a `kill -9`. */
  constructor(path?: string) {
    if (path === undefined) return;
    for (const [name, key, data] of readLog(path)) this.#maps.find((map) => map.name === name)?.restore(key, data);
    this.#log = new Log(
      path,
      this.#maps.flatMap((map) => [...map.entries()].map(([key, value]): Entry => [map.name, key, value])),
    );
  }

  log(entry: Entry): void {
    this.#log?.append(entry);
  }

  is<Name extends SwitchName>(name: Name, setting: (typeof SWITCHES)[Name][number]): boolean {
    return (this.facts.get(`switch/${name}`) ?? SWITCHES[name][0]) === setting;
  }

  /** Ids are 21 digits, as Google's are, and are never used twice. */
  nextId(): string {
    const number = Number(this.facts.get("lastId") ?? 0) + 1;
    this.facts.set("lastId", String(number));
    return `1${String(number).padStart(20, "0")}`;
  }

  /** By id, primary address or alias. */
  personId(key: string): string {
    return this.addresses.get(key.toLowerCase()) ?? key;
  }

  policyKey(enterprise: string, userId: string, androidId: string): string {
    return this.is("sharedDevicePolicy", "one") ? `${enterprise}/${androidId}` : `${enterprise}/${userId}/${androidId}`;
  }

  /** Makes every write visible. */
  showAllWrites(): void {
    for (const map of this.#maps) map.showAllWrites();
  }

  close(): void {
    this.#log?.close();
  }
}
