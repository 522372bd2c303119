/** The paths of files, and the files of a drop. */

import type { NamedFile } from "../engine/protocol";

export interface Arrival {
  files: NamedFile[];
  /** The paths that the browser would not open. */
  unreadable: string[];
}

/** A file's own name, without its folders. */
export const leafOf = (path: string) => path.split("/").at(-1) ?? path;

/** What the user added: the outermost folder, or a loose file itself. */
export const rootOf = (path: string) => path.split("/")[0] ?? path;

export const isNamedAsProject = ({ path }: NamedFile) => /\.phasefront$/i.test(path);

async function gather(entry: FileSystemEntry, arrival: Arrival): Promise<void> {
  const path = entry.fullPath.replace(/^\//, "");
  try {
    if (entry.isFile) {
      const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
      arrival.files.push({ path, file });
      return;
    }
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    // A folder comes a batch at a time, and ends with an empty one.
    const next = () => new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    for (let batch = await next(); batch.length > 0; batch = await next()) {
      await Promise.all(batch.map((child) => gather(child, arrival)));
    }
  } catch {
    arrival.unreadable.push(path);
  }
}

/** Call it within the drop event: the browser empties `transfer` afterwards. */
export async function dropped(transfer: DataTransfer): Promise<Arrival> {
  const arrival: Arrival = { files: [], unreadable: [] };
  const gathering = [...transfer.items].map(async (item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (entry) await gather(entry, arrival);
    else if (file) arrival.files.push({ path: file.name, file });
  });
  await Promise.all(gathering);
  // They arrive in no fixed order.
  arrival.files.sort((a, b) => (a.path < b.path ? -1 : 1));
  return arrival;
}
