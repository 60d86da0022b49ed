import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { directoryCredentials, playCredentials } from "../../src/google/http/credentials.js";
import { PolicyReader } from "../../src/google/read-policy.js";
import { FILES, federated, fileOf, usingFile } from "../support/credentials.js";
import { fleet, googleError } from "../support/fleet.js";

const keyFile = () => fileOf(FILES.key());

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

test.each([
  ["login", "is a person's login"],
  ["workforceLogin", "is a person's login"],
  ["federatedAccount", "is a federation file"],
  ["impersonation", "impersonates a service account"],
])("a file of the kind %s cannot act as a subject", (kind, fault) => {
  const env = { ...usingFile(FILES[kind]()), EMMCTL_DIRECTORY_SUBJECT: "admin@example.com" };
  expect(() => directoryCredentials(env)).toThrow(`${fault}, and only a service account key can act as`);
});

test.each([
  ["key", { private_key: undefined }, "has no private_key"],
  ["key", { type: undefined, private_key: undefined }, "is neither a service account key"],
  ["key", { quota_project_id: "a\nmarked" }, "quota_project_id that is no project's id"],
  ["login", { refresh_token: "" }, "has no refresh_token"],
  ["workforceLogin", { token_url: "http://marked.example.com/" }, "token_url that is not https"],
  ["federation", { audience: 7 }, "has no audience"],
  ["federation", { credential_source: undefined }, "has no credential_source"],
  ["federation", { service_account_impersonation_url: "http://example.com/" }, "not https"],
  ["impersonation", { service_account_impersonation_url: "http://example.com/" }, "not https"],
  ["impersonation", { source_credentials: undefined }, "has no source_credentials"],
  ["impersonation", { source_credentials: FILES.login({ client_id: undefined }) }, "has no client_id"],
])("a file of the kind %s with %j is refused", (kind, change, fault) => {
  const read = () => playCredentials(usingFile(FILES[kind](change)));
  expect(read).toThrow(new RegExp(`^GOOGLE_APPLICATION_CREDENTIALS names (?!.*marked).*${fault}`));
});

test.each([
  ["nothing", () => usingFile(FILES.key({ project_id: "own" })), undefined],
  ["the file", () => usingFile(FILES.login({ quota_project_id: "a" })), "a"],
  ["both", () => ({ ...usingFile(FILES.login({ quota_project_id: "a" })), GOOGLE_CLOUD_QUOTA_PROJECT: "b" }), "b"],
  ["the variable, for a token", () => ({ EMMCTL_ACCESS_TOKEN: "t", GOOGLE_CLOUD_QUOTA_PROJECT: "b" }), "b"],
])("the quota project, as set by %s", (_, variables, project) => {
  const env = variables();
  expect([playCredentials(env).quotaProject, directoryCredentials(env).quotaProject]).toEqual([project, project]);
});

test("a quota project that cannot be one is refused", () => {
  const env = { EMMCTL_ACCESS_TOKEN: "t", GOOGLE_CLOUD_QUOTA_PROJECT: "My Project" };
  expect(() => playCredentials(env)).toThrow("GOOGLE_CLOUD_QUOTA_PROJECT must be a project's id");
});

test.each([
  ["USER_PROJECT_DENIED", "enterprises", "billed", /quota project billed exists.*serviceUsageConsumer/],
  ["SERVICE_DISABLED", "directory", "billed", /Enable the API in the quota project billed/],
  ["SERVICE_DISABLED", "directory", undefined, /login has none: name one in GOOGLE_CLOUD_QUOTA_PROJECT/],
  ["ACCESS_TOKEN_SCOPE_INSUFFICIENT", "enterprises", undefined, /needs the scope \S+\/androidenterprise\./],
  ["ACCESS_TOKEN_SCOPE_INSUFFICIENT", "directory", undefined, /needs the scope \S+\.user\.readonly\./],
])("%s for %s, with the quota project %s, gets advice of its own", async (reason, api, project, advice) => {
  const f = await fleet();
  f.declare({ directory: { mode: "verify" }, accounts: { chen: { type: "google", email: "c@example.com" } } });
  const refusal = googleError(403);
  refusal.body.error.details = [{ links: [] }, { "@type": "type.googleapis.com/google.rpc.ErrorInfo", reason }];
  f.intercept((call) => (call.name.startsWith(api) ? refusal : undefined));
  const message = await f.expectRefusal("plan", { env: { GOOGLE_CLOUD_QUOTA_PROJECT: project } });
  expect(message).toMatch(advice);
  expect(message).not.toMatch(/delegation|the EMM that manages/);
});

test("a federated identity that an API does not take is told to impersonate", async () => {
  const f = await fleet();
  f.declare({ accounts: {} });
  f.intercept(() => googleError(401));
  expect(await f.expectRefusal("plan", { env: federated(f) })).toContain("impersonates a service account");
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
  const read = (productAvailabilityPolicy, mode) =>
    new PolicyReader().read({ productAvailabilityPolicy, productPolicy: [entry(mode)] }).policy;
  expect(read("WHITELIST", "AUTO_UPDATE_HIGH_PRIORITY")).toEqual(read("whitelist", "autoUpdateHighPriority"));
});
