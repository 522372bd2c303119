import type { Download } from "../generated/api";

/** Long enough for the browser to have started on the file. */
const ADDRESS_LIFE_MS = 60_000;

export function save(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), ADDRESS_LIFE_MS);
}

export function download({ name, media_type, bytes }: Download): void {
  save(name, new Blob([bytes], { type: media_type }));
}
