import { describe, expect, test } from "vitest";
import { renderReport } from "../../src/index.js";
import { deletion, report, setting, times, update } from "../support/reports.js";

test("removals come first, one change on many devices is shown once, and the counts come last", () => {
  const fields = () => [
    { path: ["apps", "a.chat"], op: "remove" },
    { path: ["apps", "a.b", "install"], op: "change", before: "once", after: "forced" },
  ];
  const updates = times(1200, (index) =>
    update(`u${index}`, fields(), { device: "phone", productSet: index % 2 ? "base" : "field", losesApps: ["a.chat"] }),
  );
  expect(renderReport(report([...updates, deletion("zoe")]))).toBe(`- delete account zoe
    ! This cuts 1 device off from work apps: d1

~ update 1,200 devices, product sets base, field
    u0/phone, u1/phone, u2/phone, u3/phone, u4/phone, u5/phone, u6/phone, u7/phone, u8/phone, u9/phone
    and 1,190 more: --format html or json names them all
    - a.chat
    ~ a.b
        ~ install: "once" -> "forced"
    ! 1,200 devices lose a.chat: it stays installed, but gets no more updates.

Plan: 0 to create, 1,200 to update, 1 to delete.
`);
});

test.each([
  ["text", 12],
  ["text", 200],
  ["markdown", 12],
  ["html", 200],
])("in %s, a group of %i names till-2 before till-10", (format, size) => {
  const names = times(size, (index) => `till-${index + 1}`);
  const changes = names.toSorted().map((name) => update(name, setting("a", "b")));
  const shown = renderReport(report(changes), { format }).match(/till-\d+/g);
  expect(shown.slice(0, 10)).toEqual(names.slice(0, 10));
});

test("a long value shows the lines that differ", () => {
  const lines = times(20, (index) => `line ${index}`).join("\n");
  const text = renderReport(report([update("a", setting(lines, lines.replace("line 10", "ten")))]));
  expect(text).toMatch(/\(6 unchanged lines\)\n +line 8\n +line 9\n +- line 10\n +\+ ten\n/);
});

test.each(["text", "json", "markdown", "html"])("no control character reaches %s", (format) => {
  const evil = "a\x1b[2J\r\x07\x9b\u202eb";
  const changes = [
    update(evil, [...setting(`${evil}\n`, evil), { path: [evil], op: "add", after: evil }], {
      note: evil,
      status: "failed",
      error: evil,
      losesApps: [evil],
    }),
  ];
  const output = renderReport(
    report(changes, { warnings: [{ code: "x", message: evil }], waiting: [{ account: evil }] }),
    { format },
  );
  expect(output).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
  expect(output).toContain("\\u001b");
});

/** The lines that Markdown would not take as code. */
function outsideCode(markdown) {
  const lines = [];
  let openFence;
  for (const line of markdown.split("\n")) {
    const fence = /^ {0,3}(`{3,})/.exec(line)?.[1];
    if (openFence) {
      if (fence && fence.length >= openFence.length) openFence = undefined;
    } else if (fence) {
      openFence = fence;
    } else {
      lines.push(line);
    }
  }
  return lines;
}

test("in Markdown, only the headings stand outside code blocks, in a fixed order", () => {
  const evil = "@everyone </details> | <img src=x> ````";
  const changes = [update(evil, setting("x\n```\n@all", `\`\`\`\`\`\n${evil}`), { productSet: evil }), deletion(evil)];
  const markdown = renderReport(report(changes, { warnings: [{ code: "x", message: `a\n\`\`\`\n${evil}` }] }), {
    format: "markdown",
  });
  expect(outsideCode(markdown).filter(Boolean)).toEqual([
    "### emmctl plan: `LC1`",
    "**Plan: 0 to create, 1 to update, 1 to delete.**",
    "#### 1 removal",
    "<details><summary>update 1 device, product set <code>&#64;everyone &#60;&#47;details&#62; &#124; &#60;img src&#61;x&#62; &#96;&#96;&#96;&#96;</code>: <code>a.b</code></summary>",
    "</details>",
    "#### Warnings",
  ]);
});

test.each([
  [
    "many different changes",
    times(5000, (index) => update(`u${index}`, setting("a", "値", `k${index}`))),
    /Cut to fit:\*\* [\d,]+ changes/,
  ],
  ["one huge value", [update("a", setting("a", "`".repeat(200_000)))], /Cut to fit:\*\* the lines marked as cut/],
  ["one value of many lines", [update("a", setting("a", "line\n".repeat(50_000)))], /more lines cut/],
  ["many removals", times(9000, (index) => deletion(`u${index}`)), /more lines cut/],
])("Markdown with %s stays postable, keeps what matters most, and says what was cut", (_, changes, note) => {
  const blockers = [{ code: "x", message: "the blocker" }];
  const markdown = renderReport(report([deletion("kept"), ...changes], { blockers }), { format: "markdown" });
  expect(Buffer.byteLength(markdown)).toBeLessThan(65_000);
  expect(markdown).toMatch(/the blocker[\s\S]*delete account kept/);
  expect(markdown).toMatch(note);
  expect(outsideCode(markdown).at(-2)).toContain("Cut to fit");
});

const LISTS = {
  "a group": (names) => report(names.map((name) => update(name, setting("a", "b")))),
  "what waits": (names) => report([], { waiting: names.map((account) => ({ account, androidId: "a1" })) }),
  "what failed": (names) => report(names.map((name) => update(name, [], { status: "failed", error: "No." }))),
  "what was skipped": (names) => report(names.map((name) => update(name, [], { status: "skipped" }))),
  "an edit on enrolment": (names) =>
    report([], { onEnrolment: [{ productSets: ["a"], fields: [], devices: names.map((account) => ({ account })) }] }),
};

describe.each(Object.entries(LISTS))("%s", (_, reportOn) => {
  const named = (amount, format) => {
    const output = renderReport(reportOn(times(amount, (index) => `who-${index}`)), { format });
    return { names: new Set(output.match(/who-\d+/g)).size, saysWhere: output.includes("--format html or json") };
  };

  test.each(["text", "markdown"])("is named whole in %s up to 50, and above that says where the rest is", (format) => {
    expect(named(50, format)).toEqual({ names: 50, saysWhere: false });
    expect(named(51, format)).toEqual({ names: 10, saysWhere: true });
  });

  test.each(["html", "json"])("is named whole in %s, as the others promise", (format) => {
    expect(named(5000, format).names).toBe(5000);
  });
});

test("a fold's title names its sets and its first apps, and stays short", () => {
  const fields = times(7, (index) => ({ path: ["apps", `a.app${index}`], op: "remove" }));
  const title = (productSet) =>
    /<summary>(.*)<\/summary>/
      .exec(
        renderReport(report([update("a", fields, { productSet, losesApps: ["a.app0"] })]), { format: "markdown" }),
      )[1]
      .replace(/<.*?>/g, "");
  expect(title("till")).toBe(
    "update 1 device, product set till: a.app0, a.app1, a.app2, a.app3, a.app4 and 2 more, taking apps away",
  );
  expect(title("x".repeat(100_000)).length).toBeLessThan(300);
});

test("the note on what was cut counts exactly the changes that are missing", () => {
  const changes = times(3000, (index) =>
    update(`who-${index}`, setting("a", "b", `key${Math.floor(index / 3)}`), { productSet: "@".repeat(150) }),
  );
  const markdown = renderReport(report(changes), { format: "markdown" });
  const shown = new Set(markdown.match(/who-\d+/g)).size;
  expect(Buffer.byteLength(markdown)).toBeLessThan(65_000);
  expect(markdown).toContain(`**Cut to fit:** ${(3000 - shown).toLocaleString("en")} changes`);
  const html = renderReport(report(changes), { format: "html" });
  expect([new Set(html.match(/who-\d+/g)).size, new Set(html.match(/key\d+/g)).size]).toEqual([3000, 1000]);
});
