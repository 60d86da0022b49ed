// `npm run picture`: redraws the README's picture from a step of the demo.
import { writeFileSync } from "node:fs";
import { PICTURED_TITLE, runDemo } from "./demo-steps.mjs";
import { toSvg } from "./svg.mjs";

const step = runDemo({ capture: true }).find(({ title }) => title === PICTURED_TITLE);
writeFileSync(new URL("../docs/plan.svg", import.meta.url), toSvg(step));
