// The HTML report in a real browser.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { CHROMIUM, launchBrowser } from "../../scripts/browser.mjs";
import { renderReport, renderStatus } from "../../src/index.js";
import { scratch } from "../support/cli.js";
import { deletion, report, setting, times, update } from "../support/reports.js";

const idOf = (index) => `3b${index.toString(16).padStart(14, "0")}`;
const app = (name) => [{ path: ["apps", name], op: "add" }];
const tills = times(120, (index) =>
  update(`till-${index}`, app("com.example.pos"), {
    androidId: idOf(index),
    device: "front",
    productSets: index < 3 ? ["till", "pilot"] : ["till"],
  }),
);
const PLAN = report(
  [
    ...tills,
    ...times(8, (index) =>
      update(`zoë-${index}`, setting("old", `value ${index}`), { androidId: `abcdef012345678${index}`.slice(1) }),
    ),
    update("long", setting("x".repeat(300), "y".repeat(300)), { losesApps: ["a.gone"] }),
    deletion("leaver", ["3a00000000000009"]),
  ],
  {
    blockers: [{ code: "protected", message: '"boss" is protected.\n  More on that.' }],
    warnings: times(12, (index) => ({ code: "undeclared", message: `Warning ${index}.` })),
    waiting: [{ account: "newcomer", androidId: "c1" }],
    gates: [
      {
        assignment: "pilot",
        result: "passed",
        devices: 20,
        reported: 15,
        failing: 1,
        reporting: 15,
        joining: 3,
        message: "It passes.",
      },
    ],
  },
);

const deviceStatus = (account, health, states) => ({
  account,
  androidId: "a1",
  health,
  reports: true,
  assignments: ["pilot"],
  states,
});
const statusWith = (text) => ({
  format: 1,
  enterprise: "LC1",
  checkedAt: "2026-01-05T09:00:00.000Z",
  filter: { targets: [text] },
  counts: { ok: 1, failing: 1, unknown: 0 },
  assignments: [{ assignment: text, ok: 99_999, failing: 1, unknown: 0 }],
  apps: [],
  silent: [],
  reportsOff: [],
  unlisted: [],
  devices: [
    deviceStatus("sick", "failing", [{ package: text, key: text, severity: "error", message: text, data: text }]),
    deviceStatus("well", "ok", []),
  ],
});
const PAGES = {
  plan: renderReport(PLAN, { format: "html" }),
  status: renderStatus(statusWith("pos"), { format: "html" }),
};

describe.skipIf(!CHROMIUM)("in Chromium", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  /** Fails the test if the page loads anything, or the browser complains of anything. */
  async function open(html, options = {}) {
    const url = pathToFileURL(join(scratch({ "report.html": html }), "report.html")).href;
    const page = await browser.newPage(options);
    const troubles = [];
    page.on("request", (request) => request.url() !== url && troubles.push(request.url()));
    page.on("console", (message) => troubles.push(message.text()));
    page.on("pageerror", (error) => troubles.push(error.message));
    onTestFinished(async () => {
      await page.close();
      expect(troubles).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  async function search(page, query) {
    await page.getByLabel("Is my device in this?").fill(query);
    return {
      answer: await page.getByRole("status").textContent(),
      first: (await page.locator("#matches a").allTextContents())[0],
    };
  }

  test("the counts, blockers and removals come first", async () => {
    const page = await open(PAGES.plan);
    expect(await page.locator("h1, h2").allTextContents()).toEqual([
      "Plan (blocked): 0 to create, 129 to update, 1 to delete.",
      ...["Blocked", "Removals", "Gates", "Changes", "Warnings", "Waiting"],
    ]);
  });

  test("the search box answers by account, device, id, app and set", async () => {
    const page = await open(PAGES.plan);
    const till = (index) => `till-${index}/front ${idOf(index)}`;
    const cases = [
      ["TILL-11", "1 match, and 10 more in part:", till(11)],
      ["till-7/front", "1 match:", till(7)],
      ["front", "120 matches:", till(3)],
      [`0x${idOf(77).toUpperCase()}`, "1 match:", till(77)],
      ["0bcdef0123456783", "1 match:", expect.stringMatching(/^zoë-3/)],
      ["3a00000000000009", "1 match:", "leaver 3a00000000000009"],
      ["com.example.pos", "120 matches:", till(3)],
      ["pilot", "3 matches:", till(0)],
      ["pilot till-2", "1 match:", till(2)],
      ["zoe\u0308-5", "1 match:", expect.stringContaining('"old" -> "value 5"')],
      ["boss", "1 match:", expect.stringContaining("is protected")],
      ["newcomer", "1 match:", "newcomer/c1"],
      ["newc", "No exact match. 1 in part:", "newcomer/c1"],
      ["till-120", "Not in this report.", undefined],
      ["(.*[", "Not in this report.", undefined],
      [" ", "", undefined],
    ];
    for (const [query, answer, first] of cases) expect(await search(page, query), query).toEqual({ answer, first });
  });

  test("a status finds a device with its health", async () => {
    const page = await open(PAGES.status);
    for (const [query, title] of [
      ["sick", /^Errors › pos/],
      ["well", /^Devices › OK/],
    ]) {
      await search(page, query);
      expect(await page.locator("#matches b").allTextContents()).toEqual([expect.stringMatching(title)]);
    }
  });

  test("the keyboard alone leads from the box to a name in a closed fold", async () => {
    const page = await open(PAGES.plan);
    const focused = () => page.evaluate("document.activeElement.id || document.activeElement.textContent");
    for (let presses = 0; presses < 10 && (await focused()) !== "query"; presses++) await page.keyboard.press("Tab");
    await page.keyboard.type("till-99");
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    expect(await focused()).toBe(`till-99/front ${idOf(99)}`);
    expect(await page.locator("main :focus").isVisible()).toBe(true);
  });

  test("without scripts there is no dead box, and every name can be reached", async () => {
    const page = await open(PAGES.plan, { javaScriptEnabled: false });
    expect(await page.locator("#query").isVisible()).toBe(false);
    await page.getByText("All 120 by name").press("Enter");
    expect(new Set((await page.locator("main").innerText()).match(/till-\d+/g)).size).toBe(120);
  });

  test("print has the folded names too, in dark ink", async () => {
    const page = await open(PAGES.plan, { colorScheme: "dark" });
    const look = () =>
      page.evaluate("[document.body.innerText.includes('till-99'), getComputedStyle(document.body).color]");
    expect(await look()).toEqual([false, "rgb(228, 232, 237)"]);
    await page.emulateMedia({ media: "print" });
    expect(await look()).toEqual([true, "rgb(27, 31, 36)"]);
  });

  test.each([
    ["plan", "light"],
    ["plan", "dark"],
    ["status", "light"],
    ["status", "dark"],
  ])("a %s in %s fits a phone, and passes axe's checks of contrast and structure", async (name, colorScheme) => {
    const page = await open(PAGES[name], { colorScheme, viewport: { width: 320, height: 640 }, bypassCSP: true });
    await search(page, "l");
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(320);
    await page.evaluate(axe.source);
    const { violations, passes } = await page.evaluate("axe.run({ preload: false })");
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
    expect(passes.map(({ id }) => id)).toContain("color-contrast");
  });

  test("a bar is drawn to scale, and one failing device in 100,000 can be seen", async () => {
    const widths = async (html) => {
      const page = await open(html);
      const bar = await page.locator("svg").boundingBox();
      const parts = await Promise.all((await page.locator("rect").all()).map((part) => part.boundingBox()));
      return parts.map(({ width }) => Math.round((100 * width) / bar.width));
    };
    expect(await widths(PAGES.plan)).toEqual([70, 5, 25]);
    expect(await widths(PAGES.status)).toEqual([99, 1]);
  });

  const EVIL = `"'></script></pre><img/src=//example.com/onerror=alert(1)><!--&amp;\`x\``;
  const evilChange = (more) =>
    update(EVIL, [...setting(EVIL, `${EVIL}\n`), ...app(EVIL)], {
      device: EVIL,
      productSet: EVIL,
      note: EVIL,
      losesApps: [EVIL],
      ...more,
    });
  const evilReport = report([evilChange({ status: "failed", error: EVIL }), deletion(EVIL, [EVIL])], {
    enterprise: EVIL,
    blockers: [{ code: EVIL, message: EVIL }],
    waiting: [{ account: EVIL }],
    onEnrolment: [{ productSets: [EVIL], fields: [], devices: [{ account: EVIL, values: { [EVIL]: EVIL } }] }],
    gates: [{ ...PLAN.gates[0], assignment: EVIL, message: EVIL }],
  });

  test.each([
    ["an apply", renderReport(evilReport, { format: "html" })],
    ["drift", renderReport(report([evilChange({ cause: "drift" })]), { format: "html", drift: true })],
    ["a status", renderStatus(statusWith(EVIL), { format: "html" })],
  ])("names and values in %s stay text, even where the page's own policy is ignored", async (_, html) => {
    const page = await open(html, { bypassCSP: true });
    expect((await search(page, EVIL)).answer).toMatch(/^\d+ match/);
    expect([await page.locator("img").count(), await page.locator("script").count()]).toEqual([0, 1]);
    expect(await page.locator("main").innerText()).toContain(EVIL);
  });
});
