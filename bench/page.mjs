// How the HTML report of 100,000 changes behaves in Chromium.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { renderReport } from "emmctl";
import { launchBrowser } from "../scripts/browser.mjs";

const SIZE = 100_000;
const editTo = (after) => [{ path: ["apps", "com.example.pos", "config", "store"], op: "change", before: "0", after }];
const SHARED_EDIT = editTo("1");
const PLANS = { "one edit": () => SHARED_EDIT, "a value for each": (index) => editTo(String(index)) };

/** Returns, for each kind of plan, the page's megabytes and the seconds that each act takes. */
export async function measurePages(folder) {
  const browser = await launchBrowser();
  try {
    const results = [];
    for (const [kind, fieldsOf] of Object.entries(PLANS)) {
      results.push({ kind, ...(await measurePage(browser, join(folder, "page.html"), planWith(fieldsOf))) });
    }
    return results;
  } finally {
    await browser.close();
  }
}

function planWith(fieldsOf) {
  const changes = Array.from({ length: SIZE }, (_, index) => ({
    kind: "device",
    action: "update",
    account: `till-${index}`,
    androidId: `3b${index.toString(16).padStart(14, "0")}`,
    device: "till",
    productSet: "till",
    cause: "manifest",
    fields: fieldsOf(index),
  }));
  return { format: 1, enterprise: "LC01example", changes, waiting: [], blockers: [], warnings: [] };
}

async function measurePage(browser, path, plan) {
  const html = renderReport(plan, { format: "html" });
  writeFileSync(path, html);
  const page = await browser.newPage();
  const secondsToPaint = async (act) => {
    const startedAt = performance.now();
    await act();
    await page.evaluate("new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)))");
    return (performance.now() - startedAt) / 1000;
  };
  // Typed and clicked without locators, whose own search of so large a page would be timed too.
  const type = async (text) => {
    await page.evaluate("document.getElementById('query').select()");
    await page.keyboard.insertText(text);
  };
  const open = await secondsToPaint(() => page.goto(pathToFileURL(path).href));
  const firstSearch = await secondsToPaint(() => type("till"));
  const laterSearch = await secondsToPaint(() => type("till-99999"));
  const unfold = await secondsToPaint(() => page.evaluate("document.querySelector('#matches a').click()"));
  await page.close();
  return { megabytes: html.length / 1e6, open, firstSearch, laterSearch, unfold };
}
