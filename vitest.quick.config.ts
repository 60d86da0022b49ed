import { defineConfig } from "vitest/config";

// The tests that call the code directly. They need no build, no Postgres and no sandbox.
export default defineConfig({
  test: {
    include: ["test/{engine,identity,manifest,policy,scripts,util}/**/*.test.ts"],
    exclude: ["test/manifest/limits.test.ts"],
    testTimeout: 60_000,
    isolate: false,
  },
});
