import { writeFileSync } from "node:fs";
import { PICTURED, tell } from "./story.mjs";
import { toSvg } from "./svg.mjs";

const step = tell({ capture: true }).find(({ title }) => title === PICTURED);
writeFileSync(new URL("../docs/plan.svg", import.meta.url), toSvg(step));
