import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { directoryCredentials, playCredentials } from "../../src/google/http/credentials.js";
import { Tokens } from "../../src/google/http/tokens.js";
import { readPolicy } from "../../src/google/read-policy.js";
import { scratch } from "../support/cli.js";
import { federated, serviceAccountKey } from "../support/credentials.js";
import { fleet } from "../support/fleet.js";

const keyFile = () => join(scratch({ "key.json": JSON.stringify(serviceAccountKey()) }), "key.json");

test("with none set, the error comes before anything is opened, and says what to set", async () => {
  const f = await fleet({ database: "embedded" });
  f.declare({ accounts: { ana: {} } });
  const message = await f.expectRefusal("apply --auto-approve", { env: { EMMCTL_ACCESS_TOKEN: undefined } });
  expect(message).toMatch(
    /GOOGLE_APPLICATION_CREDENTIALS.*EMMCTL_ACCESS_TOKEN.*EMMCTL_CREDENTIALS=metadata.*--sandbox/,
  );
  expect(f.calls).toEqual([]);
  expect(existsSync(f.path(".emmctl"))).toBe(false);
});

test("a token stands in place of a key file", () => {
  expect(playCredentials({ GOOGLE_APPLICATION_CREDENTIALS: keyFile(), EMMCTL_ACCESS_TOKEN: "t\n" }).kind).toBe("token");
});

test("a key file is used when there is no token", () => {
  expect(playCredentials({ GOOGLE_APPLICATION_CREDENTIALS: keyFile() }).kind).toBe("key");
});

test("the machine's identity is chosen when asked for", () => {
  expect(playCredentials({ EMMCTL_CREDENTIALS: "metadata" }).kind).toBe("metadata");
});

test("the Directory does not borrow Play's key file", () => {
  expect(() => directoryCredentials({ GOOGLE_APPLICATION_CREDENTIALS: keyFile() })).toThrow(
    "needs credentials of its own",
  );
});

function tokensFromFakeExchange() {
  const claims = [];
  const exchange = async (_url, { body, redirect }) => {
    claims.push({
      redirect,
      ...JSON.parse(Buffer.from(new URLSearchParams(body).get("assertion").split(".")[1], "base64url")),
    });
    return Response.json({ access_token: `t${claims.length}`, expires_in: 3600 });
  };
  const tokens = new Tokens(
    directoryCredentials({ EMMCTL_DIRECTORY_CREDENTIALS: keyFile(), EMMCTL_DIRECTORY_SUBJECT: "admin@example.com" }),
    ["a-scope"],
    exchange,
  );
  return { tokens, claims };
}

test("a key is exchanged once for many calls, with its scope and subject", async () => {
  const { tokens, claims } = tokensFromFakeExchange();
  expect(await Promise.all([tokens.get(), tokens.get()])).toEqual(["t1", "t1"]);
  expect(await tokens.get()).toBe("t1");
  expect(claims).toMatchObject([{ scope: "a-scope", sub: "admin@example.com", redirect: "manual" }]);
});

test("a key is exchanged again when its token is refused", async () => {
  const { tokens } = tokensFromFakeExchange();
  tokens.discard(await tokens.get());
  expect(await tokens.get()).toBe("t2");
});

test.each([
  ["invalid_grant", "still enabled"],
  ["unauthorized_client", "domain-wide delegation"],
])("%s ends the run with advice", async (error, advice) => {
  const tokens = new Tokens(playCredentials({ GOOGLE_APPLICATION_CREDENTIALS: keyFile() }), ["s"], async () =>
    Response.json({ error }, { status: 400 }),
  );
  await expect(tokens.get()).rejects.toMatchObject({
    message: expect.stringContaining(advice),
    facts: { isFatal: true },
  });
});

test("under a federation file for both APIs, plan's Directory token cannot write", async () => {
  const f = await fleet();
  Object.assign(f.env, federated(f));
  await f.givenApplied({
    directory: { mode: "manage" },
    accounts: { chen: { type: "google", email: "c@example.com", givenName: "C", familyName: "L" } },
  });
  const { token } = f.calls.find((call) => call.name === "directory.users.get");
  const write = await fetch(`${f.sandbox.url}admin/directory/v1/users/c@example.com`, {
    method: "DELETE",
    headers: { authorization: `Bearer ${token}` },
  });
  expect(write.status).toBe(403);
});

test("credentials are not sent over plain HTTP beyond loopback", async () => {
  const f = await fleet();
  expect(() => playCredentials(federated(f, "http://sts.example.com/token"))).toThrow("not https");
});

test("a redirect is never followed", async () => {
  const [f, elsewhere] = [await fleet(), await fleet()];
  f.declare({ accounts: {} });
  f.intercept((call) => ({
    status: 307,
    headers: { location: new URL(call.url.pathname, elsewhere.sandbox.url).href },
  }));
  expect(await f.expectRefusal("plan")).toContain("a redirect, which is never followed");
  expect(elsewhere.calls).toEqual([]);
});

test("a redirect from the token service is never followed", async () => {
  const [f, elsewhere] = [await fleet(), await fleet()];
  f.declare({ accounts: {} });
  // Any of the sandbox's methods can play the token service that redirects.
  const path = "androidenterprise/v1/enterprises/E/users";
  f.intercept(() => ({ status: 307, headers: { location: elsewhere.sandbox.url + path } }));
  f.sandbox.conditions.onReply = undefined;
  expect(await f.expectRefusal("plan", { env: federated(f, f.sandbox.url + path) })).toContain(
    "Could not get an access token",
  );
  expect(elsewhere.calls).toEqual([]);
});

test("Play's enums are read in any letter case", () => {
  const entry = (autoUpdateMode) => ({ productId: "app:a.b", autoUpdateMode });
  expect(
    readPolicy({ productAvailabilityPolicy: "WHITELIST", productPolicy: [entry("AUTO_UPDATE_HIGH_PRIORITY")] }),
  ).toEqual(readPolicy({ productAvailabilityPolicy: "whitelist", productPolicy: [entry("autoUpdateHighPriority")] }));
});
