/** The page's side of the service worker: threads on any host, use offline, and updates. */

import { signal } from "@preact/signals";

/** How long the first screen waits for the service worker, before it makes do with one thread. */
const START_TIMEOUT_MS = 3000;
const RELOADED = "phasefront-reloaded";

export const worksOffline = signal(false);
/** A newer release, stored whole and waiting for the user's word. */
export const update = signal<ServiceWorker | undefined>(undefined);

/** Absent while developing, in the single file, and where the browser allows none. */
const workers =
  import.meta.env.MODE === "production" && "serviceWorker" in navigator ? navigator.serviceWorker : undefined;

let registered: Promise<boolean> | undefined;

function register(): Promise<boolean> {
  const watch = (registration: ServiceWorkerRegistration | undefined) => {
    if (!registration) return false;
    // The very first worker waits for a moment too, but replaces nothing.
    const look = () => (update.value = (registration.active && registration.waiting) ?? undefined);
    const follow = () => registration.installing?.addEventListener("statechange", look);
    registration.addEventListener("updatefound", follow);
    follow();
    look();
    return true;
  };
  return (registered ??= Promise.resolve(workers?.register("sw.js")).then(watch, () => false));
}

/** Whether this is the first time of asking since the page was last isolated. Without a memory, never. */
function mayReload(): boolean {
  try {
    const isFirst = sessionStorage.getItem(RELOADED) === null;
    if (self.crossOriginIsolated) sessionStorage.removeItem(RELOADED);
    else sessionStorage.setItem(RELOADED, "");
    return isFirst && !self.crossOriginIsolated;
  } catch {
    return false;
  }
}

/** On a host that sends no isolation headers, reloads once through the service worker, which adds them. */
export async function reloadsForThreads(): Promise<boolean> {
  if (!workers || !mayReload()) return false;
  const active = register().then(async (isRegistered) => isRegistered && Boolean(await workers.ready));
  const late = new Promise<boolean>((resolve) => setTimeout(resolve, START_TIMEOUT_MS, false));
  const isActive = await Promise.race([active, late]);
  if (isActive) location.reload();
  return isActive;
}

/** Has the rest of the site downloaded and stored. */
export async function keepForOffline(): Promise<void> {
  if (!workers || !(await register())) return;
  workers.onmessage = ({ data }) => (worksOffline.value ||= data === "kept");
  (await workers.ready).active?.postMessage("keep");
}

export function reloadUpdated(): void {
  const waiting = update.value;
  // Another tab may have let it take over already.
  if (waiting?.state !== "installed") location.reload();
  workers?.addEventListener("controllerchange", () => location.reload());
  waiting?.postMessage("take over");
}
