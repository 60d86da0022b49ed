import { GoogleConnection } from "../../src/google/connection.js";

/** The real client, on a fleet's sandbox. */
export function playOf(f) {
  const settings = {
    enterpriseId: f.id,
    rootUrl: f.sandbox.url,
    credentialsEnv: f.env,
    rate: 100_000,
    timeScale: 0.002,
  };
  return new GoogleConnection(settings).begin({ directoryScope: "read" }).play;
}
