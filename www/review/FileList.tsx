import type { NamedFile } from "../engine/protocol";
import { rootOf } from "../frame/files";
import { formatBytes, formatCount } from "../ui/format";

const MOST_LISTED = 5;

/** The files and folders that were added. */
export function FileList({ files, onRemove }: { files: NamedFile[]; onRemove: (name: string) => void }) {
  const entries = new Map<string, { count: number; bytes: number }>();
  for (const { path, file } of files) {
    const name = rootOf(path);
    const { count = 0, bytes = 0 } = entries.get(name) ?? {};
    entries.set(name, { count: count + 1, bytes: bytes + file.size });
  }
  return (
    <ul class="entries">
      {[...entries].slice(0, MOST_LISTED).map(([name, { count, bytes }]) => (
        <li key={name}>
          <span title={name}>{name}</span>
          <small>{count > 1 ? formatCount(count, "file") : formatBytes(bytes)}</small>
          <button class="tool" aria-label={`Remove ${name}`} onClick={() => onRemove(name)}>
            ✕
          </button>
        </li>
      ))}
      {entries.size > MOST_LISTED && <li>and {formatCount(entries.size - MOST_LISTED, "more file")}</li>}
    </ul>
  );
}
