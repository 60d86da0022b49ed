import { expect, test } from "vitest";
import { renderStatus } from "../../src/report/status/render.js";

const NOW = "2026-01-05T12:00:00.000Z";
const range = (length) => Array.from({ length }, (_, index) => index);

/** One device for each error. */
function statusWith(errors, more = {}) {
  const devices = errors.map((error, index) => ({
    account: `till-${index}`,
    androidId: `a${index}`,
    health: "failing",
    assignments: [],
    states: [{ package: "com.example.pos", key: "login", severity: "error", at: NOW, ...error }],
  }));
  const counts = { ok: 0, failing: devices.length, unknown: 0 };
  const lists = { assignments: [], apps: [], silent: [], reportsOff: [], unlisted: [] };
  return { format: 1, enterprise: "LC1", checkedAt: NOW, counts, ...lists, devices, ...more };
}

test("errors are grouped, the commonest first, with their age and devices", () => {
  const errors = [
    { message: "Aborted", at: "2026-01-06T00:00:00.000Z" },
    { message: "Timeout", at: "2026-01-05T11:55:00.000Z" },
    { message: "Timeout", at: "2026-01-03T11:00:00.000Z" },
    { key: "print", at: undefined },
  ];
  expect(renderStatus(statusWith(errors))).toMatchInlineSnapshot(`
    "Errors:
      com.example.pos, "login": "Timeout"
        2 devices, 5m to 2d ago: till-1/a1, till-2/a2
      com.example.pos, "login": "Aborted"
        1 device, 0s ago: till-0/a0
      com.example.pos, "print": (no message)
        1 device, at an unknown time: till-3/a3

    Status of 4 devices: 0 ok, 4 failing, 0 unknown.
    "
  `);
});

test.each(["message", "key"])("500 errors that differ in their %s stay short, and hide no other app", (field) => {
  const errors = [...range(500).map((index) => ({ [field]: `x${index}` })), { package: "org.rare", message: "Rare" }];
  const text = renderStatus(statusWith(errors));
  expect(text.split("\n").length).toBeLessThan(25);
  expect(text).toContain("495 more messages");
  expect(text).toContain('org.rare, "login": "Rare"');
});

test("of many silent devices a few are named, and all with a filter", () => {
  const silent = range(60).map((index) => ({ account: `quiet-${index}`, androidId: "a" }));
  const named = (more) => renderStatus(statusWith([], { silent, ...more })).match(/quiet-\d+/g).length;
  expect([named({}), named({ filter: { targets: ["*"] } })]).toEqual([10, 60]);
});

const HOSTILE = "@team <img src=x> \x1b[2J\x9b\u202e\r\n```\n# [link](http://example.com) ````";
const hostile = statusWith([{ package: HOSTILE, key: HOSTILE, message: HOSTILE, data: HOSTILE }], {
  apps: [{ package: HOSTILE, ok: 0, failing: 1, unknown: 0 }],
});

test.each(["text", "markdown", "json", "html"])("no control character of an app's reaches the %s", (format) => {
  const output = renderStatus(hostile, { format });
  expect(output).toContain("@team");
  expect(output).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
});

test("in Markdown, an app's text stands only in code blocks", () => {
  const outside = renderStatus(hostile, { format: "markdown" }).replace(/^(`{3,})diff\n.*?\n\1$/gms, "");
  expect(outside).toContain("#### Errors");
  expect(outside).not.toMatch(/@team|<img|link|```/);
});

test("the Markdown fits a comment, and says that it was cut", () => {
  const errors = range(2000).map((index) => ({ package: `org.app${index}`, message: "é".repeat(1000) }));
  const silent = range(20_000).map((index) => ({ account: `quiet-${index}`, androidId: "a" }));
  const markdown = renderStatus(statusWith(errors, { silent, filter: { targets: ["*"] } }), { format: "markdown" });
  expect(Buffer.byteLength(markdown)).toBeLessThan(65_536);
  expect(markdown).toMatch(/#### Errors.*#### Silent: 20,000 devices.*Cut to fit/s);
});
