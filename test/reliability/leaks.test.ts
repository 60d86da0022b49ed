import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { federated } from "../support/credentials.js";
import { dumpTables, newDatabase } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { CHROME, fleet, googleError } from "../support/fleet.js";

const HASH = "$6$marked$hash";
const SECRETS = /marked|sandbox-(token|access|enrollment)-/;

test("no command, failing or verbose, puts a secret in its output, a file or a table", async () => {
  const database = await newDatabase();
  const f = await fleet({ database });
  Object.assign(f.env, {
    EMMCTL_ACCESS_TOKEN: "marked-access-token",
    KEY: "marked-value",
    EMMCTL_LDAP_PASSWORD: "marked-ldap",
  });
  const passwords = `--passwords ${f.path("input-passwords", `email,hashFunction,hash\nchen@example.com,crypt,${HASH}\n`)}`;
  const manifest = (more = {}) => ({
    directory: { mode: "manage" },
    productSets: { base: { apps: { [CHROME]: { config: { key: { $env: "KEY" }, list: [{ $env: "KEY" }] } } } } },
    accounts: {
      ana: { productSet: "base" },
      chen: { type: "google", email: "chen@example.com", givenName: "C", familyName: "L" },
      ...more,
    },
    rosters: [
      {
        file: f.path("staff.csv", "name\nlisted\n"),
        ldap: { url: "ldap://127.0.0.1:1", base: "dc=x", bindDn: "cn=x" },
      },
    ],
  });
  const outputs = [];
  const sent = [];
  const run = async (line, env = {}) => {
    for (const format of ["text", "json", "markdown", "html"]) {
      const { code, stdout, stderr } = await f.run(`${line} --verbose --format ${format}`, { env });
      // Printing its token is what these two commands are for.
      outputs.push(
        `${line}: ${code}\n${line.startsWith("enroll") ? stdout.replace(/sandbox-(token|enrollment)-/, "") : stdout}${stderr}`,
      );
      sent.push(JSON.stringify(f.calls));
    }
  };
  const legacy = f.addUser("asset#1");
  f.act({ do: "enroll", user: legacy, androidId: "e1" });
  f.setPolicy("e1", {
    productAvailabilityPolicy: "all",
    productPolicy: [
      { productId: "app:a.b", managedConfiguration: { managedProperty: [{ key: "k", valueString: "marked-live" }] } },
    ],
  });
  const runEveryCommand = async (env) => {
    const lines = [
      "validate",
      `plan ${passwords} --out ${f.path("saved.plan")}`,
      `show --plan ${f.path("saved.plan")}`,
      "drift",
      `apply ${f.path("saved.plan")} ${passwords}`,
      `apply --auto-approve ${passwords}`,
      "enroll ana --android-id a1",
      "enrollment-token --type user",
      `import old --user-id ${legacy}`,
      "forget old",
      "revoke listed --auto-approve",
      "show --enterprise",
      "history",
      `state export --out ${f.path("state.json")}`,
      `state import ${f.path("state.json")}`,
      "state migrate",
      "roster pull",
      "doctor",
      "probe --auto-approve",
      "sandbox enroll --waiting",
    ];
    for (const line of lines) await run(line, env);
  };

  f.declare(manifest());
  await runEveryCommand();
  await f.enroll("ana", "a1");
  await run("apply --auto-approve", federated(f));

  // Google quotes each request back in its refusal.
  f.env.KEY = "marked-rotated";
  f.declare(manifest({ dee: { type: "google", email: "dee@example.com", givenName: "D", familyName: "E" } }));
  f.path(
    "input-passwords",
    `email,hashFunction,hash\nchen@example.com,crypt,${HASH}2\ndee@example.com,crypt,${HASH}\n`,
  );
  f.intercept((call) =>
    call.verb === "GET" ? undefined : googleError(400, "invalid", `Invalid: ${JSON.stringify(call.body)}`),
  );
  await runEveryCommand();
  f.intercept(() => "reset");
  await run("plan");
  f.intercept(undefined);

  const key = '{"private_key": marked-key';
  for (const env of [
    { EMMCTL_DATABASE_URL: database.replace("marked-database", "marked-wrong") },
    { EMMCTL_DATABASE_URL: "postgres://u:marked@127.0.0.1:1/x" },
    { EMMCTL_DATABASE_URL: "postgres://u:marked@[/x" },
    { EMMCTL_ACCESS_TOKEN: "marked\ntoken" },
    { EMMCTL_API_URL: "http://u:marked@127.0.0.1:1" },
    { EMMCTL_ACCESS_TOKEN: undefined, GOOGLE_APPLICATION_CREDENTIALS: key },
    { EMMCTL_ACCESS_TOKEN: undefined, GOOGLE_APPLICATION_CREDENTIALS: f.path("input-key", key) },
    federated(f, "http://127.0.0.1:1/token"),
  ]) {
    await run("doctor", env);
  }

  for (const secret of ["marked-value", "marked-rotated", "marked-access-token", HASH, "sandbox-access-"])
    expect(sent.join()).toContain(secret);
  expect(outputs.join()).toMatch(
    /GET \/androidenterprise\/v1\/enterprises\/\w+\/users\/\d+ 200 \d+ ms[\s\S]*its message is withheld/,
  );
  const written = readdirSync(f.folder).filter((name) => !/^(input-|subject-token)/.test(name));
  expect(written).toEqual(expect.arrayContaining(["saved.plan", "state.json"]));
  const places = [...outputs, ...written.map((name) => readFileSync(f.path(name), "utf8")), await dumpTables(database)];
  expect(places.filter((text) => SECRETS.test(text) || text.includes("fault in emmctl"))).toEqual([]);
});

test("no layer, variable or gate brings a secret out, though an app quotes it in its report", async () => {
  const database = await newDatabase();
  const f = await fleet({ database });
  f.env.KEY = "marked-value";
  const manifest = (key, where) => ({
    productSets: {
      base: { reports: true, apps: { [CHROME]: { config: { key, list: [{ $var: "store" }, key] } } } },
      next: { apps: { [CHROME]: { merge: true, minimumVersion: 510 } } },
    },
    assignments: { next: { productSet: "next", where, gate: {} } },
    accounts: { ana: { productSet: "base", vars: { store: "1" } }, bob: { productSet: "base", vars: { store: "2" } } },
  });
  await f.givenApplied(manifest({ $env: "KEY" }, { store: "1" }), { ana: "a1", bob: "b1" });
  const error = { do: "report", package: CHROME, severity: "error" };
  await f.tamper("ana", { ...error, key: "marked-value", message: "marked-value was refused" });
  await f.tamper("ana", { ...error, key: "long", message: `${"x".repeat(192)}marked-value` });

  const outputs = [];
  for (const [key, KEY] of [
    [{ $env: "KEY" }, "marked-value"],
    [{ $env: "KEY" }, "marked-rotated"],
    [{ $var: "store" }, undefined],
  ]) {
    f.declare(manifest(key, { store: ["1", "2"] }));
    for (const line of ["plan --reveal", "apply --auto-approve", "plan --format json", "plan --format markdown"]) {
      const { code, stdout, stderr } = await f.run(line, { env: { KEY } });
      expect(code, stderr).toBe(EXIT.blocked);
      outputs.push(stdout + stderr);
    }
  }
  await f.expectSuccess(`plan --skip-gate next --out ${f.path("saved.plan")}`);
  await f.expectSuccess(`apply ${f.path("saved.plan")}`);
  const places = [...outputs, readFileSync(f.path("saved.plan"), "utf8"), await dumpTables(database)];
  expect(places.filter((text) => SECRETS.test(text))).toEqual([]);
});
