// Makes dist/, which is what users get, from the compiler's output in build/.
import { chmodSync, writeFileSync } from "node:fs";
import { bundle } from "./bundle.mjs";
import { noticesOf } from "./notices.mjs";
import { writeSeed } from "./seed.mjs";

const metafile = await bundle();
chmodSync("dist/cmd/emmctl.js", 0o755);
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", noticesOf(metafile));
// The tests of start-up look up in this which sources a process loaded.
writeFileSync("build/metafile.json", JSON.stringify(metafile));
await writeSeed("dist/embedded-seed.br");
