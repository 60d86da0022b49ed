// `npm run schemas`: rewrites schemas/ from the definitions in src/.
import { writeFileSync } from "node:fs";
import { generateSchemas } from "./json-schemas.mjs";

for (const [name, text] of generateSchemas()) writeFileSync(new URL(`../schemas/${name}`, import.meta.url), text);
