import type { Request } from "../generated/api";
import { engine } from "./engine";

/** A file that the engine hands over in parts, so that neither it nor the page holds the whole in memory. */
export async function fileInParts(request: Request, signal: AbortSignal): Promise<File | undefined> {
  const parts: Blob[] = [];
  const onPreview = ({ bytes }: { bytes: BlobPart }) => parts.push(new Blob([bytes]));
  const last = await engine.run(request, "download", { signal, onPreview });
  // Parts are dropped once the job is cancelled, even if it then finishes.
  return last && !signal.aborted ? new File([...parts, last.bytes], last.name, { type: last.media_type }) : undefined;
}
