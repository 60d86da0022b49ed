import { generateKeyPairSync } from "node:crypto";

export function serviceAccountKey() {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  return {
    type: "service_account",
    client_email: "emm@example.iam.gserviceaccount.com",
    private_key: privateKey.export({ type: "pkcs8", format: "pem" }),
  };
}

/** Variables that make a fleet get its tokens from its own sandbox, through a federation file. */
export function federated(f, tokenUrl = `${f.sandbox.url}sandbox/token`) {
  const file = f.path(
    "federation.json",
    JSON.stringify({
      type: "external_account",
      audience: "//iam.googleapis.com/projects/1/locations/global/workloadIdentityPools/p/providers/ci",
      subject_token_type: "urn:ietf:params:oauth:token-type:jwt",
      token_url: tokenUrl,
      credential_source: { file: f.path("subject-token", "marked-subject-token") },
    }),
  );
  return { EMMCTL_ACCESS_TOKEN: undefined, GOOGLE_APPLICATION_CREDENTIALS: file, EMMCTL_DIRECTORY_CREDENTIALS: file };
}
