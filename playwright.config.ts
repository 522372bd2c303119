import { defineConfig } from "@playwright/test";
import { launchOptions } from "./tests/chromium.js";

export default defineConfig({
  testDir: "tests",
  testMatch: "*.spec.ts",
  outputDir: "target/playwright",
  reporter: "list",
  forbidOnly: true,
  // One page already uses every core.
  workers: 1,
  timeout: 180_000,
  expect: { timeout: 60_000 },
  // A service worker would hide the hosts and failures that the tests stage.
  use: { serviceWorkers: "block", viewport: { width: 1366, height: 768 }, launchOptions },
});
