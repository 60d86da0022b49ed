import { defineConfig } from "vitest/config";
import base from "./vitest.config.js";

export default defineConfig({
  test: {
    ...base.test,
    include: ["test/upgrade/**/*.test.ts"],
    exclude: [],
    globalSetup: ["test/upgrade/global-setup.ts", "test/support/global-setup.ts"],
    // The first test that needs a store also waits for the release to write it.
    testTimeout: 300_000,
    // Every file starts at once, or the slowest might start last.
    maxWorkers: 3,
  },
});
