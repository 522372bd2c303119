/**
 * The service worker. It keeps the whole site for use offline, and adds the headers that threads need.
 *
 * A release is served from its cache only once all of it is there, so that a page never mixes two.
 */

declare const self: ServiceWorkerGlobalScope;
/** The build fills these in. */
declare const RELEASE: { version: string; files: string[] };

/** Several copies of the site may share an origin. */
const PREFIX = `phasefront ${self.registration.scope} `;
const CACHE = PREFIX + RELEASE.version;
const PAGE = new URL("index.html", self.registration.scope).href;

async function keepRelease(): Promise<void> {
  if (await caches.match(PAGE, { cacheName: CACHE })) return;
  // An asset's name changes with its content, so the browser's own copy is as good as the host's.
  const request = (file: string) => new Request(file, { cache: file.startsWith("assets/") ? "force-cache" : "reload" });
  await (await caches.open(CACHE)).addAll(RELEASE.files.map(request));
}

const releases = async () => (await caches.keys()).filter((name) => name.startsWith(PREFIX));

/** A tab that was open before an update may still ask for the last release's assets. */
async function dropOldReleases(): Promise<void> {
  const others = (await releases()).filter((name) => name !== CACHE);
  await Promise.all(others.slice(0, -1).map((name) => caches.delete(name)));
}

async function kept(request: Request): Promise<Response | undefined> {
  const { origin, pathname } = new URL(request.url);
  const address = origin + pathname.replace(/\/$/, "/index.html");
  for (const cacheName of pathname.includes("/assets/") ? await releases() : [CACHE]) {
    const response = await caches.match(address, { cacheName, ignoreVary: true });
    if (response) return response;
  }
  return undefined;
}

async function answer(request: Request): Promise<Response> {
  const response = (await kept(request).catch(() => undefined)) ?? (await fetch(request));
  if (response.status === 0) return response;
  const headers = new Headers(response.headers);
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  // Safari does not know `credentialless`.
  headers.set("Cross-Origin-Embedder-Policy", "require-corp");
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

// The first visit must not wait for the whole site: its page asks for that later. An update comes whole or not at all.
self.addEventListener("install", (event) =>
  event.waitUntil(self.registration.active ? keepRelease() : Promise.resolve()),
);
self.addEventListener("activate", (event) => event.waitUntil(dropOldReleases().then(() => self.clients.claim())));
self.addEventListener("fetch", (event) => {
  const { method, url } = event.request;
  if (method === "GET" && url.startsWith(self.registration.scope)) event.respondWith(answer(event.request));
});
self.addEventListener("message", (event) => {
  if (event.data === "take over") event.waitUntil(self.skipWaiting());
  if (event.data === "keep") event.waitUntil(keepRelease().then(() => event.source?.postMessage("kept")));
});
