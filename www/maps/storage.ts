/** Keeps the work in IndexedDB, so that it survives a reload. Nothing here leaves the device. */

import type { NamedFile } from "../engine/protocol";
import type { Survey } from "../generated/api";

/** A project file, in parts. The first holds the measurements, and is stored once however often the rest changes. */
export type Project = Blob[];

export interface Saved {
  survey: Survey;
  /** Empty for a project that was opened alone, and where they were too large to keep. */
  files: NamedFile[];
  isExample: boolean;
  /** The last run that finished. */
  finished?: { survey: Survey; period: number; project: Project };
  /** Measurements that are newer than it. */
  unmapped?: Project;
}

/** `earlier` is the work that the current one replaced. */
export type Slot = "current" | "earlier";

/** Raise it only with an upgrade of what is stored. */
const VERSION = 1;
/** Small records, and the large values that they name by key. */
const [RECORDS, PARTS] = ["records", "parts"];

interface Stored extends Pick<Saved, "survey" | "isExample"> {
  files: string;
  finished?: { survey: Survey; period: number; project: string[] };
  unmapped?: string[];
}

const keys = new WeakMap<object, string>();

const outcome = <Value>(request: IDBRequest) =>
  new Promise<Value>((resolve, reject) => {
    request.onsuccess = () => resolve(request.result as Value);
    request.onerror = () => reject(request.error ?? new Error("The storage gave no answer."));
  });

let database: Promise<IDBDatabase> | undefined;

async function open(): Promise<IDBDatabase> {
  const request = indexedDB.open("phasefront-maps", VERSION);
  request.onupgradeneeded = () => [RECORDS, PARTS].forEach((name) => request.result.createObjectStore(name));
  const opened = await outcome<IDBDatabase>(request);
  // A newer version in another tab must be able to upgrade it.
  opened.onversionchange = () => opened.close();
  return opened;
}

/** All of `work` is stored, or none of it. */
async function transact<Value>(
  mode: IDBTransactionMode,
  work: (records: IDBObjectStore, parts: IDBObjectStore) => Promise<Value>,
): Promise<Value> {
  const transaction = (await (database ??= open())).transaction([RECORDS, PARTS], mode);
  const ended = new Promise<void>((resolve, reject) => {
    transaction.oncomplete = () => resolve();
    transaction.onabort = () => reject(transaction.error ?? new Error("The storage gave up."));
  });
  const working = work(transaction.objectStore(RECORDS), transaction.objectStore(PARTS)).catch((error: unknown) => {
    if (!transaction.error) transaction.abort();
    throw error;
  });
  const [value] = await Promise.all([working, ended]);
  return value;
}

const partsOf = (record?: Stored) =>
  record ? [record.files, ...(record.finished?.project ?? []), ...(record.unmapped ?? [])] : [];

/** What becomes of the work that is stored: it is overwritten, kept as the earlier one, or both are given up. */
export type Before = "overwrite" | "keep" | "discard";

/** Resolves to whether there is earlier work. */
export function store(saved: Saved, before: Before): Promise<boolean> {
  return transact("readwrite", async (records, parts) => {
    const held = new Set(await outcome<string[]>(parts.getAllKeys()));
    const current = await outcome<Stored | undefined>(records.get("current"));
    let earlier = await outcome<Stored | undefined>(records.get("earlier"));
    if (before === "keep" && (current?.finished ?? current?.unmapped)) earlier = current;
    if (before === "discard") earlier = undefined;
    const put = (part: object) => {
      const key = keys.get(part) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
      keys.set(part, key);
      if (!held.has(key)) parts.put(part, key);
      held.add(key);
      return key;
    };
    const finished = saved.finished && { ...saved.finished, project: saved.finished.project.map(put) };
    const record: Stored = { ...saved, files: put(saved.files), finished, unmapped: saved.unmapped?.map(put) };
    records.put(record, "current");
    records.put(earlier, "earlier");
    const used = new Set([...partsOf(record), ...partsOf(earlier)]);
    for (const key of held) if (!used.has(key)) parts.delete(key);
    return earlier !== undefined;
  });
}

export function load(slot: Slot): Promise<Saved | undefined> {
  return transact("readonly", async (records, parts) => {
    const record = await outcome<Stored | undefined>(records.get(slot));
    if (!record) return undefined;
    const get = async <Part extends object>(key: string) => {
      const part = await outcome<Part>(parts.get(key));
      keys.set(part, key);
      return part;
    };
    const project = (names: string[]) => Promise.all(names.map(get<Blob>));
    return {
      ...record,
      files: await get<NamedFile[]>(record.files),
      finished: record.finished && { ...record.finished, project: await project(record.finished.project) },
      unmapped: record.unmapped && (await project(record.unmapped)),
    };
  });
}
