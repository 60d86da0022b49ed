// With EMMCTL_UPDATE_DOCS=1, this writes what the commands print into the page.
import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { federated } from "../support/credentials.js";
import { newDatabase } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet } from "../support/fleet.js";
import { commandsIn, enterFolder, pagePath, type } from "../support/walkthrough.js";

const PAGE = pagePath("tutorial.md");
const STEP = /(^```(?:console|yaml)\n[\s\S]*?^```$|^<!-- The test plays the DPC: .* -->$)/m;

/** Each run has its own salt, token and database. */
const withExampleValues = (screen) =>
  screen
    .replace(/emmctl-[0-9a-f]{32}/g, "emmctl-b648083c098e1d26e2e171fd233bd34b")
    .replace(/sandbox-token-\w+/g, "sandbox-token-b471f77d1cbf0c912430aab7")
    .replace(/127\.0\.0\.1:\d+\/db\w+/g, "db.example.com:5432/emmctl");

function replaceSetsAndAccounts(yaml) {
  const { version, enterprise } = parse(readFileSync("emmctl.yaml", "utf8"));
  writeFileSync("emmctl.yaml", stringify({ version, enterprise }) + yaml);
}

test("the tutorial's commands print what it shows (EMMCTL_UPDATE_DOCS=1 rewrites it)", async () => {
  const f = await fleet({ database: await newDatabase() });
  // A key would be taken to Google for a token. A federation file can name the sandbox instead.
  const standIns = { ...f.env, ...federated(f) };
  const quick = { EMMCTL_TIME_SCALE: f.env.EMMCTL_TIME_SCALE };
  const env = { ...quick, EMMCTL_API_URL: f.sandbox.url };
  enterFolder(f.folder);

  async function runLine(line) {
    const [, exported] = /^export (\w+)=/.exec(line) ?? [];
    if (exported) {
      env[exported] = standIns[exported];
      return "";
    }
    const isSandboxHalf = env.EMMCTL_DATABASE_URL === undefined;
    const { code, screen } = await type(line, isSandboxHalf ? quick : env);
    expect(code, `${line}\n${screen}`).toBe(line.startsWith("emmctl drift") ? EXIT.drift : EXIT.success);
    return withExampleValues(screen);
  }

  /** Returns the part as the page should have it. */
  async function follow(part) {
    if (part.startsWith("```console")) {
      const transcript = [];
      for (const line of commandsIn(part)) transcript.push(`$ ${line}\n`, await runLine(line));
      return `\`\`\`console\n${transcript.join("")}\`\`\``;
    }
    if (part.startsWith("```yaml")) replaceSetsAndAccounts(part.slice("```yaml\n".length, -"```".length));
    if (part.startsWith("<!--")) await runLine(/(emmctl .*) -->/.exec(part)[1]);
    return part;
  }

  const parts = [];
  for (const part of readFileSync(PAGE, "utf8").split(STEP)) parts.push(await follow(part));
  if (process.env.EMMCTL_UPDATE_DOCS) writeFileSync(PAGE, parts.join(""));
  expect(readFileSync(PAGE, "utf8")).toBe(parts.join(""));

  f.id = "LC01abcdef";
  expect(f.users()).toHaveLength(1);
  expect(f.policy("3a1f00c2d4e5b6a7").productPolicy).toMatchObject([
    { productId: "app:com.android.chrome", autoInstallPolicy: { autoInstallMode: "forceAutoInstall" } },
  ]);
});
