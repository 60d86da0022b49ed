// Turns one file's YAML nodes into plain data, and marks where each piece was typed. The parser leaves every scalar as
// text, and the schema's `Shape` for its place says whether it is a number or a boolean, so an id such as 0123 or 1e5
// keeps its spelling.
//
// An alias's target is *expanded* once for each shape and then shared. Every use still counts its size and height
// against the limits, so a small file cannot stand for a huge one.

import { type Alias, isAlias, isScalar, isSeq, type ParsedNode, type Scalar, type YAMLMap, type YAMLSeq } from "yaml";
import { isInt32 } from "../../policy/config.js";
import { cached, isRecord, setOwn } from "../../util/collections.js";
import { didYouMean } from "../../util/suggest.js";
import { digits, quote } from "../../util/text.js";
import { LIMITS, TOO_DEEP } from "../limits.js";
import type { Position, Problems } from "../problems.js";
import type { SourceFile } from "../source-file.js";
import { findFalseSpace, hasFalseSpace } from "./hints.js";
import { LongMap, type YamlNode } from "./long-map.js";
import type { Shape } from "./shape.js";

type Anchored = Exclude<ParsedNode, Alias.Parsed>;

interface Expansion {
  readonly value: unknown;
  /** How many values it holds, and how many levels deep they go. */
  readonly size: number;
  readonly height: number;
}

const NULL = /^(|~|null|Null|NULL)$/;
const INTEGER = /^(0|-?[1-9]\d*)$/;
const NUMBER_LIKE = /^([-+]?(\.\d+|\d+(\.\d*)?)([eE][-+]?\d+)?|0x[\da-fA-F]+|0o[0-7]+|[-+]?\.(inf|Inf|INF))$/;
const BOOLEANS = new Map(
  ["true", "True", "TRUE", "false", "False", "FALSE"].map((word) => [word, word.toLowerCase() === "true"]),
);

export class YamlData {
  readonly #anchors = new Map<string, Anchored>();
  readonly #targets = new WeakMap<Alias, Anchored>();
  readonly #expansions = new WeakMap<Anchored, Map<Shape, Expansion>>();
  #values = 0;
  #aliasedValues = 0;
  #deepest = 0;
  #openExpansions = 0;
  readonly #hasFalseSpace: boolean;

  constructor(
    private readonly source: SourceFile,
    private readonly problems: Problems,
  ) {
    this.#hasFalseSpace = hasFalseSpace(source.text);
  }

  readDocument(top: YamlNode, shape: Shape): unknown {
    this.#anchors.clear();
    return this.#read(top, shape, 1);
  }

  #read(node: YamlNode | null, shape: Shape, depth: number): unknown {
    if (node === null) return null;
    if (isAlias(node)) return this.#readAlias(node, shape, depth);
    this.#values += 1;
    if (node.tag !== undefined && !node.tag.startsWith("tag:yaml.org,2002:")) {
      this.problems.error(
        this.#at(node),
        `the tag ${quote(node.tag)} means nothing here. Quote a text that starts with !`,
      );
    }
    if (node instanceof LongMap) return this.#readMap(node, shape, depth);
    const value = isScalar(node) ? this.#readScalar(node, shape) : this.#readCollection(node, shape, depth);
    // Only now, so that no node can hold itself.
    if (node.anchor !== undefined && this.#openExpansions === 0) this.#anchors.set(node.anchor, node);
    return value;
  }

  #readScalar(node: Scalar.Parsed, shape: Shape): unknown {
    const text = node.source;
    const isQuoted = node.type !== "PLAIN" || node.tag === "tag:yaml.org,2002:str";
    this.#warnOfFalseSpace(node);
    if (!isQuoted && NULL.test(text)) return null;
    // Quotes decide only where a text is allowed too. Elsewhere "1" can mean nothing but the number.
    if (isQuoted && shape.allowsText) return text;
    if (shape.isJson) return this.#readJsonScalar(node);
    return shape.isTyped ? this.#readTypedScalar(node, shape) : text;
  }

  #readTypedScalar(node: Scalar.Parsed, shape: Shape): unknown {
    const text = node.source;
    if (INTEGER.test(text) && (!shape.allowsText || isInt32(Number(text)))) return Number(text);
    if (shape.allowsText && NUMBER_LIKE.test(text)) {
      const reason = /^-?0\d+$/.test(text)
        ? "would lose its leading zero"
        : "does not fit Play's 32-bit integer as typed";
      this.problems.error(this.#at(node), `${text} ${reason}. Put it in quotes to send it as text: "${text}"`);
    }
    return BOOLEANS.get(text) ?? text;
  }

  #readJsonScalar(node: Scalar.Parsed): unknown {
    const text = node.source;
    if (!NUMBER_LIKE.test(text)) return BOOLEANS.get(text) ?? text;
    if (JSON.stringify(Number(text)) === text) return Number(text);
    this.problems.error(
      this.#at(node),
      `${text} would not be sent as typed. Write the plain number, or put it in quotes to send it as text: "${text}"`,
    );
    return text;
  }

  #warnOfFalseSpace(node: Scalar.Parsed): void {
    if (!this.#hasFalseSpace || node.type !== "PLAIN") return;
    const [start, end] = node.range;
    const found = findFalseSpace(this.source.text.slice(start, end));
    if (found) this.problems.warn({ source: this.source, offset: start + found.index }, found.message);
  }

  #readCollection(node: YAMLMap.Parsed | YAMLSeq.Parsed, shape: Shape, depth: number): object {
    if (!isSeq(node)) return this.#readMap(node, shape, depth);
    this.#noteDepth(node, depth);
    const list = node.items.map((item) => this.#read(item, shape.item(), depth + 1));
    const entries = node.items.flatMap((item, index) => [String(index), item.range[0], item.range[0]]);
    this.problems.mark(list, this.#at(node), entries);
    return list;
  }

  #readMap(node: YAMLMap.Parsed | LongMap, shape: Shape, depth: number): object {
    this.#noteDepth(node, depth);
    const map: Record<string, unknown> = {};
    const entries: (string | number)[] = [];
    const merged: Record<string, unknown>[] = [];
    for (const { key: keyNode, value: valueNode } of node.items) {
      if (!isScalar(keyNode)) {
        this.problems.error(this.#at(keyNode ?? node), "a key must be plain text. Quote a value that starts with {{");
      } else if (keyNode.source === "<<" && keyNode.type === "PLAIN") {
        merged.push(...this.#readMerged(keyNode, valueNode, shape, depth));
      } else if (Object.hasOwn(map, keyNode.source)) {
        const first = { source: this.source, offset: Number(entries[entries.indexOf(keyNode.source) + 1]) };
        this.problems.error(this.#at(keyNode), `duplicate key ${quote(keyNode.source)}. Keep one of the two`, first);
      } else {
        const key = keyNode.source;
        this.#warnOfFalseSpace(keyNode);
        setOwn(map, key, this.#read(valueNode, shape.entry(key), depth + 1));
        entries.push(key, keyNode.range[0], valueOffset(keyNode, valueNode));
      }
    }
    for (const base of merged) this.#inherit(map, entries, base);
    this.problems.mark(map, this.#at(node), entries);
    return map;
  }

  #readMerged(key: ParsedNode, node: YamlNode | null, shape: Shape, depth: number): Record<string, unknown>[] {
    const items = node instanceof LongMap || !isSeq(node) ? [node] : node.items;
    const bases = items.map((item) => this.#read(item, shape, depth));
    if (!bases.every(isRecord)) this.problems.error(this.#at(key), "<< needs a map, or a list of maps, to merge");
    return bases.filter(isRecord);
  }

  /** Adds to `map` and its `entries` each key of `base` that it lacks. */
  #inherit(map: Record<string, unknown>, entries: (string | number)[], base: Record<string, unknown>): void {
    for (const key of Object.keys(base).filter((inherited) => !Object.hasOwn(map, inherited))) {
      setOwn(map, key, base[key]);
      entries.push(key, this.problems.keyAt(base, key).offset, this.problems.valueAt(base, key).offset);
    }
  }

  #readAlias(alias: Alias.Parsed, shape: Shape, depth: number): unknown {
    const target = this.#targets.get(alias) ?? this.#anchors.get(alias.source);
    if (!target) {
      const hint = didYouMean(alias.source, this.#anchors.keys());
      return this.problems.stop(this.#at(alias), `no anchor ${quote(alias.source)} is set above this alias${hint}`);
    }
    this.#targets.set(alias, target);
    const byShape = cached(this.#expansions, target, () => new Map());
    const { value, size, height } = cached(byShape, shape, () => this.#expand(target, shape, depth));
    this.#values += size;
    if (this.#openExpansions === 0) this.#aliasedValues += size;
    if (size > LIMITS.valuesPerAlias || this.#aliasedValues > LIMITS.aliasedValues) {
      this.problems.stop(
        this.#at(alias),
        `aliases expand past the limit of ${digits(LIMITS.valuesPerAlias)} values each and ` +
          `${digits(LIMITS.aliasedValues)} a file. Share apps through product sets instead`,
      );
    }
    this.#noteDepth(alias, depth + height);
    return value;
  }

  #expand(target: Anchored, shape: Shape, depth: number): Expansion {
    // The counters measure this target alone, and are then put back: `#readAlias` adds the result for each use.
    const before = { values: this.#values, deepest: this.#deepest };
    this.#deepest = depth - 1;
    this.#openExpansions += 1;
    const value = this.#read(target, shape, depth);
    this.#openExpansions -= 1;
    const expansion = { value, size: this.#values - before.values, height: this.#deepest - depth };
    this.#values = before.values;
    this.#deepest = before.deepest;
    return expansion;
  }

  #noteDepth(node: YamlNode, depth: number): void {
    this.#deepest = Math.max(this.#deepest, depth);
    if (depth > LIMITS.nesting) {
      this.problems.stop(this.#at(node), TOO_DEEP);
    }
  }

  #at(node: YamlNode): Position {
    return { source: this.source, offset: node.range[0] };
  }
}

/** An empty value has no place of its own, so its key stands in. */
function valueOffset(key: ParsedNode, value: YamlNode | null): number {
  return value === null || value.range[0] === value.range[1] ? key.range[0] : value.range[0];
}
