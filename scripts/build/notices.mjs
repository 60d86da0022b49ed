import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(licen[cs]e|copying)/i;
const NOTICE_FILE = /^notice/i;

/** The licence of every package that has code in the bundle, by esbuild's `metafile`. */
export function noticesOf(metafile) {
  const files = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const folders = new Set(files.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []));
  const sections = [...folders].sort().map(noticeOf);
  return ["The files in this folder hold code from these packages.\n", ...sections].join(`\n${"=".repeat(80)}\n`);
}

function noticeOf(folder) {
  const read = (file) => readFileSync(join(folder, file), "utf8");
  const { name, version } = JSON.parse(read("package.json"));
  const files = readdirSync(folder).sort();
  const licences = files.filter((file) => LICENCE_FILE.test(file));
  if (licences.length === 0) {
    throw new Error(`${folder} has no licence file, so it cannot be bundled. Move ${name} to the dependencies.`);
  }
  const texts = [...licences, ...files.filter((file) => NOTICE_FILE.test(file))].map(read);
  return [`${name} ${version}\n`, ...texts].join("\n");
}
