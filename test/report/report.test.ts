import { expect, test } from "vitest";
import { renderReport } from "../../src/index.js";

const report = (changes, more = {}) => ({
  format: 1,
  enterprise: "LC1",
  changes,
  waiting: [],
  blockers: [],
  warnings: [],
  ...more,
});
const update = (account, fields, more = {}) => ({
  kind: "device",
  action: "update",
  account,
  androidId: "a1",
  cause: "manifest",
  fields,
  ...more,
});
const deletion = (account) => ({
  kind: "account",
  action: "delete",
  account,
  cause: "manifest",
  fields: [],
  removal: true,
  devices: ["d1"],
});
const setting = (before, after) => [{ path: ["apps", "a.b", "config", "k"], op: "change", before, after }];
const times = (amount, make) => Array.from({ length: amount }, (_, index) => make(index));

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
    u0/phone, u1/phone, u2/phone and 1,197 more
    - a.chat
    ~ a.b
        ~ install: "once" -> "forced"
    ! 1,200 devices lose a.chat: it stays installed, but gets no more updates.

Plan: 0 to create, 1,200 to update, 1 to delete.
`);
});

test("a long value shows the lines that differ", () => {
  const lines = times(20, (index) => `line ${index}`).join("\n");
  const text = renderReport(report([update("a", setting(lines, lines.replace("line 10", "ten")))]));
  expect(text).toMatch(/\(6 unchanged lines\)\n +line 8\n +line 9\n +- line 10\n +\+ ten\n/);
});

test.each(["text", "json", "markdown"])("no control character reaches %s", (format) => {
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
    "<details><summary>update 1 device</summary>",
    "</details>",
    "#### Warnings",
  ]);
});

test.each([
  [
    "many different changes",
    times(5000, (index) => update(`u${index}`, setting("a", `値${index}`))),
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
