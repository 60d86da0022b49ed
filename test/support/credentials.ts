import { generateKeyPairSync } from "node:crypto";
import { join } from "node:path";
import { once } from "../../src/util/collections.js";
import { scratch } from "./cli.js";

export const SERVICE_ACCOUNT = "emm@example.iam.gserviceaccount.com";
const IMPERSONATION_URL = `https://iamcredentials.googleapis.com/v1/projects/-/serviceAccounts/${SERVICE_ACCOUNT}:generateAccessToken`;
const AUDIENCE = "//iam.googleapis.com/projects/1/locations/global/workloadIdentityPools/p/providers/ci";
const REFRESH = { client_id: "client", client_secret: "marked-secret", refresh_token: "marked-refresh" };

const privateKey = once(() =>
  generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ type: "pkcs8", format: "pem" }),
);

export function fileOf(content) {
  return join(scratch({ file: typeof content === "string" ? content : JSON.stringify(content) }), "file");
}

/** The kinds of file that gcloud writes. Every secret in them, but for the key, starts with "marked". */
export const FILES = {
  key: (more = {}) => ({ type: "service_account", client_email: SERVICE_ACCOUNT, private_key: privateKey(), ...more }),
  login: (more = {}) => ({ type: "authorized_user", account: "", ...REFRESH, ...more }),
  workforceLogin: (more = {}) => ({
    type: "external_account_authorized_user",
    audience: "//iam.googleapis.com/locations/global/workforcePools/p/providers/staff",
    token_url: "https://sts.googleapis.com/v1/oauthtoken",
    ...REFRESH,
    ...more,
  }),
  impersonation: (more = {}) => ({
    type: "impersonated_service_account",
    delegates: [],
    service_account_impersonation_url: IMPERSONATION_URL,
    source_credentials: FILES.login(),
    ...more,
  }),
  federation: (more = {}) => ({
    type: "external_account",
    audience: AUDIENCE,
    subject_token_type: "urn:ietf:params:oauth:token-type:jwt",
    token_url: "https://sts.googleapis.com/v1/token",
    credential_source: { file: fileOf("marked-subject-token") },
    ...more,
  }),
  federatedAccount: (more = {}) => FILES.federation({ service_account_impersonation_url: IMPERSONATION_URL, ...more }),
};

/** Variables that give both APIs this file. */
export function usingFile(json) {
  const file = fileOf(json);
  return { EMMCTL_ACCESS_TOKEN: undefined, GOOGLE_APPLICATION_CREDENTIALS: file, EMMCTL_DIRECTORY_CREDENTIALS: file };
}

/** Variables that make a fleet get its tokens from its own sandbox, through a federation file. */
export function federated(f, tokenUrl = `${f.sandbox.url}sandbox/token`) {
  return usingFile(FILES.federation({ token_url: tokenUrl }));
}
