// Each of these stands in for JSON.parse, JSON.stringify or a plain copy, and is held to the same result.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseJson } from "../../src/util/collections.js";
import { parseInPieces } from "../../src/util/json-reader.js";
import { jsonPieces } from "../../src/util/json-writer.js";
import { Packer, partsNamedIn, Unpacker } from "../../src/util/parts.js";
import { Sharing } from "../../src/util/sharing.js";
import { SimilarJson } from "../../src/util/similar-json.js";
import { distinctTexts, TextMap } from "../../src/util/text-map.js";

const RUNS = { seed: Number(process.env.EMMCTL_SEED ?? 1), numRuns: 150 };
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

const AWKWARD = ["", "\ufeffx", 'a"]},[{', "\\", '\\"', "\ud800", "\0", "😀", '{"$part":"0123456789012345678901"}'];
const text = fc.oneof(
  fc.constantFrom(...AWKWARD),
  fc.constantFrom("x", "y").map((letter) => letter.repeat(700)),
);
const key = fc.constantFrom("a", "b", "7", "2", "", "__proto__", 'q"[');
const { data } = fc.letrec((tie) => ({
  data: fc.oneof({ maxDepth: 4 }, fc.oneof(text, fc.constantFrom(null, true, 0, 1.5)), tie("list"), tie("map")),
  list: fc.array(tie("data"), { maxLength: 7 }),
  map: fc.array(fc.tuple(key, tie("data")), { maxLength: 4 }).map(Object.fromEntries),
}));
const indent = fc.constantFrom(undefined, "  ");

/** Lists of the same few values, so that each has much in common with the one before. */
const series = fc
  .tuple(
    fc.array(data, { minLength: 6, maxLength: 6 }),
    fc.array(fc.array(fc.nat(5), { maxLength: 8 }), { maxLength: 6 }),
  )
  .map(([values, picks]) => picks.map((own) => ({ id: own.length, deep: { items: own.map((at) => values[at]) } })));

const asText = (value) => JSON.stringify(value);
const inPiecesOf = (length, whole) =>
  times(Math.ceil(whole.length / length), (n) => whole.slice(n * length, (n + 1) * length));
const damage = fc.tuple(fc.nat(), fc.constantFrom("", ",", "]", "}", '"', "[", "\\"));
const damaged = (json, [at, mark]) => json.slice(0, at % json.length) + mark + json.slice((at % json.length) + 1);

test("JSON that is written in pieces is that of JSON.stringify", () => {
  const property = fc.property(series, indent, (values, spaces) => {
    const value = { values, absent: undefined, holes: [undefined] };
    expect([...jsonPieces(value, { indent: spaces })].join("")).toBe(JSON.stringify(value, null, spaces));
  });
  fc.assert(property, RUNS);
});

test("JSON that is read in pieces, whole or damaged, gives what JSON.parse gives", () => {
  const property = fc.property(data, indent, fc.integer({ min: 1, max: 40 }), damage, (value, spaces, length, harm) => {
    const json = JSON.stringify({ value, rows: [value, value] }, null, spaces);
    for (const each of [json, damaged(json, harm), json.slice(0, harm[0] % json.length)]) {
      expect(asText(parseInPieces(inPiecesOf(length, each), (item) => item))).toBe(asText(parseJson(each)));
    }
  });
  fc.assert(property, RUNS);
});

test("each item of an outermost list is handed over with the list's key, and may be left out", () => {
  const seen = [];
  const read = parseInPieces(['{"plan":{"rows" : [[1],2]},"b":[3]}'], (item, list) => {
    seen.push([list, item]);
    return item === 2 ? undefined : item;
  });
  expect(seen).toEqual([
    ["rows", [1]],
    ["rows", 2],
    ["b", 3],
  ]);
  expect(read).toEqual({ plan: { rows: [[1]] }, b: [3] });
});

describe("a series of similar texts", () => {
  test("whole or damaged, gives what JSON.parse gives", () => {
    const property = fc.property(series, indent, damage, (values, spaces, harm) => {
      const parser = new SimilarJson();
      for (const json of values.map((value) => JSON.stringify(value, null, spaces))) {
        for (const each of [json, damaged(json, harm), `${json}}`, `${json}\n`, json]) {
          expect(asText(parser.parse(each))).toBe(asText(parseJson(each)));
        }
      }
    });
    fc.assert(property, RUNS);
  });

  test("shares what is the same, past an item that came or went", () => {
    const parser = new SimilarJson();
    const apps = times(50, (n) => ({ name: `app-${n}`, note: "x".repeat(50) }));
    const first = parser.parse(asText({ id: 1, apps }));
    const second = parser.parse(asText({ id: 2, apps: [{ name: "new" }, ...apps.slice(3)] }));
    expect(second.apps.at(-1)).toBe(first.apps.at(-1));
  });

  test("may be nested as deeply as for JSON.parse", () => {
    const deep = `${"[".repeat(3000)}${"]".repeat(3000)}`;
    expect(asText(new SimilarJson().parse(deep))).toBe(deep);
  });
});

test("shared data is equal to what was given, and one object just where the JSON is the same", () => {
  const property = fc.property(series, (values) => {
    const sharing = new Sharing();
    const given = values.flatMap(({ deep }) => [deep, ...deep.items]).map((value) => [JSON.parse(asText(value))]);
    const shared = given.map((value) => sharing.share(value));
    expect(shared.map(asText)).toEqual(given.map(asText));
    expect(new Set(shared).size).toBe(new Set(given.map(asText)).size);
  });
  fc.assert(property, RUNS);
});

describe("packed data", () => {
  const bodiesOf = (packer) => new Map([...packer.newParts].map(({ name, body }) => [name, body]));
  const bytesOf = (packer) => [...packer.newParts].reduce((sum, { body }) => sum + body.length, 0);
  const refuse = () => {
    throw new Error("refused");
  };

  test("is short, names only real parts, and unpacks to the same JSON", () => {
    const property = fc.property(series, (values) => {
      const packer = new Packer();
      const packed = values.map((value) => asText(packer.pack(value)));
      const bodies = bodiesOf(packer);
      const unpacker = new Unpacker(bodies, refuse);
      expect(packed.map((json) => asText(unpacker.unpack(JSON.parse(json))))).toEqual(values.map(asText));
      expect(packed.filter((json) => json.length > 256)).toEqual([]);
      expect([...packed, ...bodies.values()].flatMap(partsNamedIn).filter((name) => !bodies.has(name))).toEqual([]);
    });
    fc.assert(property, RUNS);
  });

  test.each([
    ["changed", (list) => list.with(1000, "other")],
    ["added", (list) => ["other", ...list]],
    ["taken out", (list) => list.slice(1)],
  ])("a long list with one item %s adds a few short parts", (_, edit) => {
    const list = times(2000, (n) => ({ key: `setting-${n}`, value: n }));
    const packer = new Packer();
    packer.pack(list);
    const before = bytesOf(packer);
    packer.pack(edit(list));
    expect(bytesOf(packer) - before).toBeLessThan(before / 20);
  });

  test("is read in the form that stores and files hold", () => {
    const name = "0kkjhB2Y3NWggbo7mVlkg-";
    const packer = new Packer();
    const long = "x".repeat(300);
    expect(packer.pack({ long })).toEqual({ long: { $part: name } });
    const unpacker = new Unpacker(new Map([[name, asText(long)]]), refuse);
    expect(unpacker.unpack({ $join: [[1], [{ $part: name }]] })).toEqual([1, long]);
  });

  test.each([
    ["missing", (bodies, name) => bodies.delete(name)],
    ["edited", (bodies, name) => bodies.set(name, '"y"')],
  ])("a part that is %s is refused", (_, harm) => {
    const packer = new Packer();
    const packed = packer.pack("x".repeat(300));
    const bodies = bodiesOf(packer);
    harm(bodies, packed.$part);
    expect(() => new Unpacker(bodies, refuse).unpack(packed)).toThrow("refused");
  });
});

test("long texts of one length are told apart, halves of characters too", () => {
  const long = ["a", "b", "\ud800", "\ud801"].map((end) => "x".repeat(20_000) + end);
  const map = new TextMap();
  for (const [index, each] of long.entries()) map.set(each, index);
  expect(long.map((each) => map.get(each))).toEqual([0, 1, 2, 3]);
  expect(distinctTexts([...long, "short", ...long])).toEqual([...long, "short"]);
});
