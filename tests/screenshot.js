// Looks at a served page: node tests/screenshot.js ADDRESS FILE.png [WIDTHxHEIGHT] [dark]

import console from "node:console";
import process from "node:process";
import { chromium } from "@playwright/test";
import { launchOptions } from "./chromium.js";

const [address, path, size = "1366x768", colorScheme = "light"] = process.argv.slice(2);
const [width, height] = size.split("x").map(Number);
const browser = await chromium.launch(launchOptions);
const page = await browser.newPage({ viewport: { width, height }, colorScheme });
page.on("pageerror", (error) => console.error(error));
page.on("console", (message) => message.type() === "error" && console.error(message.text()));
await page.goto(address);
await page.locator('html:is([data-state="done"], [data-state="error"])').waitFor({ timeout: 180_000 });
await page.screenshot({ path, fullPage: true });
await browser.close();
