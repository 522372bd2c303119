/** One worker, from its start to its end. */

import type { Part } from "./bindings";
import { compile, type Build } from "./builds";
import type { FromWorker, Outcome, ToWorker, Update } from "./protocol";
import { startWorker } from "./sources";

/** A pool whose threads cannot start never says so. */
const POOL_TIMEOUT_MS = 15_000;
/** How long a task may take to notice its cancellation, before the worker is stopped under it. */
const CANCEL_TIMEOUT_MS = 5000;

export class Connection {
  /** False once the worker, and the session in it, are gone. */
  alive = true;
  /** The size of the WebAssembly memory after the last task. It never shrinks, so it is also the peak. */
  memoryBytes = 0;

  private readonly worker = startWorker();
  private readonly crashes = new BroadcastChannel(`phasefront-${crypto.getRandomValues(new Uint32Array(2)).join()}`);
  private readonly cancelFlag = self.crossOriginIsolated ? new Int32Array(new SharedArrayBuffer(4)) : undefined;
  private pending: { settle: (outcome: Outcome) => void; onUpdate?: (update: Update) => void } | undefined;
  private deadline: number | undefined;

  private constructor(readonly part: Part) {
    this.worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if (data.kind === "progress" || data.kind === "preview") {
        this.pending?.onUpdate?.(data);
        return;
      }
      this.memoryBytes = data.memoryBytes;
      if (data.kind === "crashed") this.close(data);
      else this.settle(data);
    };
    this.worker.onerror = ({ message }) =>
      this.close({ kind: "crashed", message: message || "A worker did not load." });
    this.crashes.onmessage = ({ data }: MessageEvent<string>) => this.close({ kind: "crashed", message: data });
  }

  static async open(part: Part, build: Build, threads: number): Promise<Connection> {
    // The worker's script loads while the module compiles.
    const connection = new Connection(part);
    try {
      const { cancelFlag, crashes } = connection;
      const start = { build, compiled: await compile(part, build), threads, cancelFlag, crashChannel: crashes.name };
      if (build === "threaded") {
        connection.closeAfter(POOL_TIMEOUT_MS, { kind: "crashed", message: "The threads did not answer." });
      }
      const outcome = await connection.send({ start });
      if (outcome.kind === "crashed") throw new Error(outcome.message);
      return connection;
    } catch (error) {
      connection.close({ kind: "cancelled" });
      throw error;
    }
  }

  send(message: ToWorker, onUpdate?: (update: Update) => void): Promise<Outcome> {
    if (!this.alive) return Promise.resolve({ kind: "crashed", message: "The worker has stopped." });
    if (this.cancelFlag) Atomics.store(this.cancelFlag, 0, 0);
    return new Promise((settle) => {
      this.pending = { settle, onUpdate };
      this.worker.postMessage(message);
    });
  }

  /** Stops the task that is running, if any. Without shared memory that takes the worker with it. */
  cancel(): void {
    if (!this.pending) return;
    if (this.cancelFlag) Atomics.store(this.cancelFlag, 0, 1);
    this.closeAfter(this.cancelFlag ? CANCEL_TIMEOUT_MS : 0, { kind: "cancelled" });
  }

  private closeAfter(milliseconds: number, outcome: Outcome): void {
    this.deadline ??= setTimeout(() => this.close(outcome), milliseconds);
  }

  close(outcome: Outcome): void {
    this.alive = false;
    this.worker.terminate();
    this.crashes.close();
    this.settle(outcome);
  }

  private settle(outcome: Outcome): void {
    clearTimeout(this.deadline);
    this.pending?.settle(outcome);
    this.pending = this.deadline = undefined;
  }
}
