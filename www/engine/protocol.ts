/** The messages between the page and its worker. */

import type { Reply, Request } from "../generated/api";
import type { Compiled } from "./bindings";
import type { Build } from "./builds";

export interface NamedFile {
  /** With its folders, if it came in one. */
  path: string;
  file: File;
}

/** Files with no shelf are added to those of Maps. */
export type Task = { request: Request } | { files: NamedFile[]; shelf?: string };

export interface Start {
  build: Build;
  compiled: Compiled;
  threads: number;
  /** Set to 1 to stop the running task. Absent without shared memory. */
  cancelFlag: Int32Array | undefined;
  /** The `BroadcastChannel` on which the pool's threads report a crash. */
  crashChannel: string;
}

export type ToWorker = { start: Start } | Task;

export type Update = { kind: "progress"; stage: string; fraction: number } | { kind: "preview"; reply: Reply };

export type Outcome =
  | { kind: "done"; reply: Reply | undefined }
  | { kind: "cancelled" }
  | { kind: "refused"; message: string }
  | { kind: "crashed"; message: string };

/** `heldBytes` is the part of the memory that is in use. */
export type FromWorker = Update | (Outcome & { memoryBytes: number; heldBytes: number });
