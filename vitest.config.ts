import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // These need the git history, which a shallow clone lacks. `npm run test:upgrade` runs them.
    exclude: ["test/upgrade/**"],
    globalSetup: "test/support/global-setup.ts",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    slowTestThreshold: 30_000,
    // One more than two cores can serve, since the tests of locks, signals and retries mostly wait.
    maxWorkers: 3,
    // Test files share no state but the server, and loading the libraries once saves most of the time.
    isolate: false,
  },
});
