import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import pg from "pg";
import { startPostgres } from "../scripts/postgres.mjs";
import { measure } from "./measure.mjs";

export const EXECUTABLE = fileURLToPath(new URL("../dist/cmd/emmctl.js", import.meta.url));
export const UNLIMITED = "--rate 1000000";

const PRODUCT_SETS = (minimumVersion) => `productSets:
  base:
    apps:
      com.android.chrome: { install: forced, config: { HomepageLocation: "https://intranet.example.com" } }
      com.example.chat: {}
      com.example.stock: { install: forced, minimumVersion: ${minimumVersion} }
  other:
    extends: [base]
    apps: { com.example.rota: {} }
`;

/** Postgres with fsync on, the sandbox in a second process, and a scratch folder. */
export async function startRig() {
  const postgres = await startPostgres({ durable: true });
  const scratch = mkdtempSync(join(tmpdir(), "emmctl-bench-"));
  const child = fork(fileURLToPath(new URL("sandbox.mjs", import.meta.url)));
  await once(child, "message");
  const sandbox = async (name, argument) => {
    child.send([name, argument]);
    return (await once(child, "message"))[0];
  };
  const env = {
    PATH: process.env.PATH,
    EMMCTL_DATABASE_URL: postgres.url,
    EMMCTL_API_URL: await sandbox("url"),
    EMMCTL_ACCESS_TOKEN: "bench",
  };
  let enterprises = 0;
  return {
    scratch,
    sandbox,
    fleet: (size) => new Fleet(`LCbench${++enterprises}`, size, scratch, env, sandbox),
    async stop() {
      child.disconnect();
      await postgres.stop();
      rmSync(scratch, { recursive: true });
    },
  };
}

/** An enterprise in which each account declares one device. */
class Fleet {
  constructor(id, size, scratch, env, sandbox) {
    Object.assign(this, { id, env, sandbox, file: join(scratch, `${id}.yaml`) });
    this.accounts = Array.from({ length: size }, (_, index) => ({
      name: `user-${index}`,
      androidId: `3a${index.toString(16).padStart(14, "0")}`,
    }));
    this.write();
  }

  write({ minimumVersion = 1, firstSet = "base" } = {}) {
    const lines = this.accounts.map(
      ({ name, androidId }, index) =>
        `  ${name}:\n    productSet: ${index === 0 ? firstSet : "base"}\n    devices:\n      phone: { androidId: "${androidId}" }\n`,
    );
    const head = `version: 1\nenterprise: { id: ${this.id}, displayName: Example, identifierSalt: 9c1f0b7e5a3d4c62b8e0f1a2c3d4e5f6 }\n`;
    writeFileSync(this.file, `${head}${PRODUCT_SETS(minimumVersion)}accounts:\n${lines.join("")}`);
  }

  time(line, expect) {
    return measure(process.execPath, ["--max-old-space-size=1536", EXECUTABLE, ...line.split(" "), "-f", this.file], {
      env: this.env,
      expect,
    });
  }

  /** The run's time and memory, and its calls as the sandbox saw them. */
  async run(line, expect) {
    await this.sandbox("traffic");
    return { ...(await this.time(line, expect)), ...(await this.sandbox("traffic")) };
  }

  apply(rate = UNLIMITED) {
    return this.run(
      `apply --auto-approve ${rate}`,
      new RegExp(`Applied: ${this.accounts.length.toLocaleString("en-US")} changes done`),
    );
  }

  /** After the first apply: enrols every device, and applies its policy. */
  async enroll() {
    const client = new pg.Client(this.env.EMMCTL_DATABASE_URL);
    await client.connect();
    const { rows } = await client.query("select name, user_id from emmctl.mapping where enterprise = $1", [this.id]);
    await client.end();
    const userIds = new Map(rows.map((row) => [row.name, row.user_id]));
    await this.sandbox("enroll", {
      enterprise: this.id,
      devices: this.accounts.map(({ name, androidId }) => [userIds.get(name), androidId]),
    });
    return this.apply();
  }
}
