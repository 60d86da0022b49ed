// Follows a page of the docs as its reader would: in a folder, typing its commands and answering "yes".
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { onTestFinished } from "vitest";
import { run } from "../../cmd/run.js";
import { ROOT } from "./cli.js";

export const pagePath = (name) => join(ROOT, "docs", name);

export const fencedBlocks = (text) =>
  [...text.matchAll(/^```(\w+)\n([\s\S]*?)^```/gm)].map(([, language, body]) => ({ language, body }));

export const commandsIn = (body) => [...body.matchAll(/^\$ (.*)/gm)].map((match) => match[1]);

export function enterFolder(folder) {
  const before = process.cwd();
  process.chdir(folder);
  onTestFinished(() => process.chdir(before));
}

/** Runs `emmctl …`, `emmctl … > FILE` or `mv`. `screen` has both streams and the answer, as a terminal shows them. */
export async function type(line, env) {
  if (line.startsWith("mv ")) {
    renameSync(...line.split(" ").slice(1));
    return { code: 0, screen: "" };
  }
  const [command, file] = line.split(" > ");
  const chunks = [];
  const show = (text) => {
    chunks.push(text);
    if (text.endsWith('"yes" to go ahead: ')) chunks.push("yes\n");
  };
  const save = (text) => writeFileSync(file, text, { flag: "a" });
  const stdin = () => Object.assign(new PassThrough(), { isTTY: true }).end("yes\n");
  // A shell makes the file before the command starts.
  if (file) writeFileSync(file, "");
  const io = { env, stdin, stdout: { write: file ? save : show }, stderr: { write: show } };
  const code = await run(command.split(" ").slice(1), { ...io, signal: new AbortController().signal });
  return { code, screen: chunks.join("") };
}

/** Makes the edit that a `diff` block shows. */
export function patch(file, diff) {
  const without = (sign) => diff.replace(new RegExp(`^[${sign}].*\n`, "gm"), "").replace(/^./gm, "");
  const [head, ...tails] = readFileSync(file, "utf8").split(without("+"));
  if (tails.length !== 1) throw new Error(`This edit fits ${tails.length} places in ${file}:\n${diff}`);
  writeFileSync(file, head + without("-") + tails[0]);
}
