import { cached, isRecord } from "../../util/collections.js";

/** What the JSON Schema expects at one place, as far as reading a YAML scalar depends on it. */
export class Shape {
  /** Whether an unquoted scalar may be a number or a boolean here. Elsewhere it keeps its spelling. */
  readonly isTyped: boolean;
  readonly allowsText: boolean;
  /** Inside `$json`, where an unquoted scalar has the type that JSON would give it. */
  readonly isJson: boolean;
  readonly #variants: readonly Record<string, unknown>[];
  readonly #properties = new Map<string, Shape>();
  #anyEntry?: Shape;
  #item?: Shape;

  constructor(
    schema: unknown,
    private readonly root: unknown = schema,
  ) {
    this.#variants = this.#expand(schema);
    const types = this.#variants.flatMap((variant) =>
      Array.isArray(variant.enum) ? variant.enum.map((value) => typeof value) : [variant.type],
    );
    this.allowsText = types.includes("string");
    this.isJson = this.#variants.some((variant) => Array.isArray(variant.enum) && variant.enum.includes(null));
    // Where any text and any number will do, as in a roster's `where`, 0101 must not become 101.
    const takesAnything = this.allowsText && types.includes("number");
    this.isTyped =
      !takesAnything && types.some((type) => type === "boolean" || type === "integer" || type === "number");
  }

  get keys(): string[] {
    return this.#variants.flatMap(({ properties }) => (isRecord(properties) ? Object.keys(properties) : []));
  }

  entry(key: string): Shape {
    for (const { properties } of this.#variants) {
      if (isRecord(properties) && Object.hasOwn(properties, key)) {
        return cached(this.#properties, key, () => new Shape(properties[key], this.root));
      }
    }
    this.#anyEntry ??= this.#child((variant) => variant.additionalProperties);
    return this.#anyEntry;
  }

  item(): Shape {
    this.#item ??= this.#child((variant) => variant.items);
    return this.#item;
  }

  #child(pick: (variant: Record<string, unknown>) => unknown): Shape {
    return new Shape(this.#variants.map(pick).find(isRecord), this.root);
  }

  #expand(schema: unknown): Record<string, unknown>[] {
    if (!isRecord(schema)) return [];
    if (Array.isArray(schema.anyOf)) return schema.anyOf.flatMap((variant) => this.#expand(variant));
    if (typeof schema.$ref !== "string") return [schema];
    const definitions = isRecord(this.root) && isRecord(this.root.$defs) ? this.root.$defs : {};
    return this.#expand(definitions[schema.$ref.replace("#/$defs/", "")]);
  }
}
