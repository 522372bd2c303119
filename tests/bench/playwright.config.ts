import { defineConfig } from "@playwright/test";
import base from "../../playwright.config";

export default defineConfig(base, {
  testDir: ".",
  testMatch: "*.bench.ts",
  globalSetup: "./table.ts",
  outputDir: "../../target/playwright",
  reporter: [["dot"]],
  timeout: 1_800_000,
  expect: { timeout: 1_800_000 },
});
