import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { shellWord } from "../../src/util/advice.js";

test.each(["ana", "fleet/emmctl.yaml", "ann@example.com"])("%s needs no quotes", (text) => {
  expect(shellWord(text)).toBe(text);
});

test.each(["my fleet", "O'Neil", "$HOME", "a*", "~", '"', "a\\b", "#1", ""])("a shell reads %j back", (text) => {
  expect(execFileSync("sh", ["-c", `printf '[%s]' ${shellWord(text)}`], { encoding: "utf8" })).toBe(`[${text}]`);
});
