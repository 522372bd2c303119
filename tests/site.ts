/** Serves the built site on loopback, as a static host would, and gives tests the means to drive it. */

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { test as base, expect, type Page } from "@playwright/test";

const MEDIA_TYPES: Record<string, string> = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
  ".webmanifest": "application/manifest+json",
};
const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

export interface Site {
  /** Whether the host sends the headers that allow threads. */
  isolated: boolean;
  /** Where on the host the site lies, such as `/a/b`. */
  folder?: string;
  /** The host drops every connection. */
  isDown?: boolean;
  /** Changes a script on its way to the page, to stage a failure. */
  rewrite?: (path: string, text: string) => string;
  /** Replaces the page's title, to tell one release from another. */
  title?: string;
  /** Every path that has been asked for. */
  requests: string[];
}

export const test = base.extend<{ site: Site }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  site: ({}, use) => use({ isolated: true, requests: [] }),
  baseURL: async ({ site }, use) => {
    const server = createServer(async (request, response) => {
      const path = new URL(request.url ?? "/", "http://127.0.0.1").pathname.replace(/\/$/, "/index.html");
      site.requests.push(path);
      if (site.isDown) return void request.socket.destroy();
      const { folder = "" } = site;
      const file = path.startsWith(`${folder}/`) ? path.slice(folder.length) : "/none";
      const bytes = await readFile(new URL(`../dist${file}`, import.meta.url)).catch(() => undefined);
      const headers = { "Content-Type": MEDIA_TYPES[extname(path)] ?? "text/plain", ...(site.isolated && ISOLATION) };
      response.writeHead(bytes ? 200 : 404, headers);
      if (site.title && file === "/index.html")
        return void response.end(String(bytes).replace(/(?<=<title>)\w+/, site.title));
      response.end(bytes && site.rewrite && path.endsWith(".js") ? site.rewrite(path, String(bytes)) : bytes);
    });
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    server.closeAllConnections();
    server.close();
  },
});

export const expectState = (page: Page, state: string) =>
  expect(page.locator("html")).toHaveAttribute("data-state", state);

export const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });

export async function set(page: Page, label: string, value: string) {
  const input = page.getByLabel(label, { exact: true });
  await input.fill(value);
  await input.press("Enter");
}

export async function stat(page: Page, id: string) {
  return Number(await page.locator(`[data-stat="${id}"]`).getAttribute("data-value"));
}

/** Every stat that shows, by its id. */
export const numbers = (page: Page): Promise<Record<string, number>> =>
  page
    .locator("[data-stat]")
    .evaluateAll((tiles: HTMLElement[]) =>
      Object.fromEntries(tiles.map(({ dataset }) => [dataset.stat ?? "", Number(dataset.value)])),
    );

/** Presses a button, and returns the file that it saves. */
export async function downloaded(page: Page, name: string) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return readFile(await download.path());
}

/** Opens the page, and waits for the landing experiment. */
export async function openSmallExperiment(page: Page) {
  await page.goto("/?threads=2");
  await expectState(page, "done");
}
