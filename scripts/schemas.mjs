import { writeFileSync } from "node:fs";
import { generateSchemas } from "../dist/src/formats/json-schemas.js";

for (const [name, text] of generateSchemas()) writeFileSync(new URL(`../schemas/${name}`, import.meta.url), text);
