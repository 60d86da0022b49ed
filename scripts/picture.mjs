// `npm run picture`: redraws the README's pictures from two steps of the demo.
import { writeFileSync } from "node:fs";
import { launchBrowser } from "./browser.mjs";
import { BLOCKED_TITLE, PICTURED_TITLE, runDemo } from "./demo-steps.mjs";
import { toSvg } from "./svg.mjs";

const steps = runDemo({ capture: true, asHtml: BLOCKED_TITLE });
const stepWith = (title) => steps.find((step) => step.title === title);
writeFileSync(new URL("../docs/plan.svg", import.meta.url), toSvg(stepWith(PICTURED_TITLE)));

const browser = await launchBrowser();
try {
  const page = await browser.newPage({ viewport: { width: 1000, height: 600 } });
  await page.setContent(stepWith(BLOCKED_TITLE).stdout);
  await page.getByRole("searchbox").fill("till-0102-1");
  writeFileSync(new URL("../docs/report.png", import.meta.url), await page.screenshot({ fullPage: true }));
} finally {
  await browser.close();
}
