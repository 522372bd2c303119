/** The page's one way to compute: a queue of jobs for a worker, which is replaced if it is lost. */

import { signal } from "@preact/signals";
import type { Reply, Request } from "../generated/api";
import type { Part } from "./bindings";
import { Connection } from "./connection";
import type { NamedFile, Task, Update } from "./protocol";
import { openingPart, whyOneThread } from "./sources";

export type Status =
  | { state: "idle"; message: string }
  | { state: "running"; stage: string; fraction: number; secondsLeft?: number }
  | { state: "done"; seconds: number }
  | { state: "error"; message: string };

export interface Threads {
  count: number;
  /** Why there is only one, if the pool could not be used. */
  fallback?: string;
}

export type ReplyOf<Type extends Reply["type"]> = Extract<Reply, { type: Type }>;

export interface JobOptions<Type extends Reply["type"]> {
  onPreview?: (reply: ReplyOf<Type>) => void;
  /** Cancels this job alone, as when a newer one replaces it. */
  signal?: AbortSignal;
}

/** The tasks that bring back a workspace's state before `next`; nothing if `next` is not that workspace's concern. */
export type Restorer = (next: Task) => Task[] | undefined;

const MOST_THREADS = 16;
/** What the first screen's module can do. */
const FIRST_REQUESTS: Request["type"][] = ["experiment", "readRecipe", "readLink", "writeLink"];

/** `?threads=N` in the address overrides the number of cores. */
function wantedThreads(): number {
  const asked = Number(new URLSearchParams(location.search).get("threads"));
  return Math.min(Number.isInteger(asked) && asked > 0 ? asked : navigator.hardwareConcurrency || 2, MOST_THREADS);
}

const nothing = () => undefined;

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

function crashMessage(cause: string): string {
  // A panic names its place in the source; a failed allocation is a bare trap.
  return /RuntimeError.*unreachable|out of memory|capacity overflow/is.test(cause)
    ? "The job ran out of memory. Try a coarser grid, or fewer stations or periods."
    : `The job stopped because of a fault in Phasefront. You can run it again. Details for a report: ${cause}`;
}

class Engine {
  readonly status = signal<Status>({ state: "idle", message: "Ready" });
  /** Unknown until the worker has started. */
  readonly threads = signal<Threads | undefined>(undefined);
  /** The peak size of the worker's WebAssembly memory, as of the last job. */
  readonly memoryBytes = signal(0);

  private connection: Connection | undefined;
  private part: Part = openingPart();
  private queue = Promise.resolve<Reply | undefined>(undefined);
  private readonly jobs = new Set<AbortController>();
  private readonly restorers: Restorer[] = [];
  /** Those whose state the present worker lacks. */
  private readonly unrestored = new Set<Restorer>();
  private readonly shelves = new Map<string, NamedFile[]>();
  /** Those whose files the present worker lacks. */
  private readonly unshelved = new Set<string>();
  /** What a new worker has still to do to regain the lost one's state. */
  private owed: Task[] = [];

  /** Resolves to the reply, or to nothing if the job was cancelled or failed; `status` then tells the user why. */
  async run<Type extends Reply["type"]>(
    request: Request,
    expected: Type,
    { onPreview, signal }: JobOptions<Type> = {},
  ): Promise<ReplyOf<Type> | undefined> {
    const isExpected = (reply: Reply): reply is ReplyOf<Type> => reply.type === expected;
    const reply = await this.enqueue({ request }, signal, (preview) => {
      if (isExpected(preview)) onPreview?.(preview);
    });
    if (reply && !isExpected(reply)) throw new TypeError(`Expected the reply ${expected}.`);
    return reply;
  }

  /** Starts the worker ahead of the first job. If that fails, the job tries again and says why. */
  warmUp(): void {
    this.queue = this.queue.then(() => this.connect().then(nothing, nothing));
  }

  /** Puts files on one of the session's shelves, in place of those that it had. They outlast a lost worker. */
  shelve(shelf: string, files: NamedFile[]): void {
    this.shelves.set(shelf, files);
    this.unshelved.add(shelf);
  }

  /** Cancels the running job and all that wait. */
  cancel(): void {
    for (const job of this.jobs) job.abort();
  }

  /**
   * A worker is lost in a crash, by cancelling without shared memory, or when the whole module replaces the first.
   * `restore` is then asked until it answers.
   */
  onRestart(restore: Restorer): void {
    this.restorers.push(restore);
  }

  /** Has `restore` asked again, as if the worker had been lost: for when what it brings back has changed. */
  refresh(restore: Restorer): void {
    this.unrestored.add(restore);
  }

  /**
   * Shows several jobs, and whatever lies between them, as one. `signal` tells of a cancellation or a failure.
   * If `work` gives a message, it has only prepared something, and the state ends as `idle` rather than `done`.
   */
  async together(work: (signal: AbortSignal) => Promise<string | undefined>): Promise<void> {
    const [whole, began] = [this.admit(), performance.now()];
    let status: Status = { state: "idle", message: "Cancelled" };
    try {
      const message = await work(whole.signal);
      const seconds = (performance.now() - began) / 1000;
      if (!whole.signal.aborted) status = message ? { state: "idle", message } : { state: "done", seconds };
    } catch (error) {
      status = { state: "error", message: messageOf(error) };
      this.cancel();
    }
    this.dismiss(whole, status);
  }

  private admit(): AbortController {
    const job = new AbortController();
    if (this.jobs.size === 0) this.status.value = { state: "running", stage: "Starting", fraction: 0 };
    this.jobs.add(job);
    return job;
  }

  private dismiss(job: AbortController, status: Status): void {
    this.jobs.delete(job);
    const keepsError = this.status.peek().state === "error" && job.signal.aborted;
    if (status.state === "error" || (this.jobs.size === 0 && !keepsError)) this.status.value = status;
  }

  private enqueue(task: Task, outer?: AbortSignal, onPreview?: (reply: Reply) => void): Promise<Reply | undefined> {
    const job = this.admit();
    if (outer?.aborted) job.abort();
    outer?.addEventListener("abort", () => job.abort(), { signal: job.signal });
    return (this.queue = this.queue.then(async () => {
      const began = performance.now();
      let reply: Reply | undefined;
      let status: Status = { state: "idle", message: "Cancelled" };
      try {
        reply = await this.perform(task, job.signal, onPreview);
        // A job that finished before it saw its cancellation has changed the session, so its reply counts.
        if (reply ?? !job.signal.aborted) status = { state: "done", seconds: (performance.now() - began) / 1000 };
      } catch (error) {
        if (!job.signal.aborted) {
          status = { state: "error", message: messageOf(error) };
          // What waits may build on what failed, and would wipe the message.
          this.cancel();
        }
      }
      this.dismiss(job, status);
      return reply;
    }));
  }

  private async perform(task: Task, abort: AbortSignal, onPreview?: (reply: Reply) => void) {
    const aborted = () => abort.aborted;
    if (aborted()) return undefined;
    this.status.value = { state: "running", stage: "Starting", fraction: 0 };
    if (!("request" in task && FIRST_REQUESTS.includes(task.request.type)) || this.shelves.size > 0)
      this.part = "whole";
    const connection = await this.connect();
    const cancel = () => connection.cancel();
    abort.addEventListener("abort", cancel);
    try {
      for (const shelf of this.unshelved) {
        this.unshelved.delete(shelf);
        await this.send(connection, { shelf, files: this.shelves.get(shelf) ?? [] }, abort);
      }
      for (const restore of this.unrestored) {
        const tasks = restore(task);
        if (tasks) this.unrestored.delete(restore);
        this.owed.push(...(tasks ?? []));
      }
      for (let owed = this.owed[0]; owed && !aborted(); owed = this.owed[0]) {
        if ((await this.send(connection, owed, abort)).kind === "done") this.owed.shift();
      }
      if (aborted()) return undefined;
      const outcome = await this.send(connection, task, abort, onPreview);
      return outcome.kind === "done" ? outcome.reply : undefined;
    } catch (error) {
      // A restoration that failed once would fail before every job.
      this.owed = [];
      throw error;
    } finally {
      abort.removeEventListener("abort", cancel);
    }
  }

  private async send(connection: Connection, task: Task, abort: AbortSignal, onPreview?: (reply: Reply) => void) {
    const began = performance.now();
    const outcome = await connection.send(task, (update: Update) => {
      if (abort.aborted) return;
      if (update.kind === "preview") {
        onPreview?.(update.reply);
        return;
      }
      const { stage, fraction } = update;
      const seconds = (performance.now() - began) / 1000;
      // The first moments say little about the pace.
      const secondsLeft = seconds > 1 && fraction > 0.02 ? (seconds * (1 - fraction)) / fraction : undefined;
      this.status.value = { state: "running", stage, fraction, secondsLeft };
    });
    this.memoryBytes.value = connection.memoryBytes;
    if (outcome.kind === "refused") throw new Error(outcome.message);
    if (outcome.kind === "crashed") throw new Error(crashMessage(outcome.message));
    return outcome;
  }

  private async connect(): Promise<Connection> {
    if (this.connection?.alive && this.connection.part === this.part) return this.connection;
    this.connection?.close({ kind: "cancelled" });
    const isRestart = this.connection !== undefined;
    this.connection = await this.open().catch((error: unknown) => {
      throw new Error(`Phasefront could not start. Reload the page, or try a newer browser. ${messageOf(error)}`);
    });
    this.owed = [];
    for (const shelf of this.shelves.keys()) this.unshelved.add(shelf);
    if (isRestart) for (const restore of this.restorers) this.unrestored.add(restore);
    return this.connection;
  }

  private async open(): Promise<Connection> {
    let fallback = whyOneThread() ?? this.threads.peek()?.fallback;
    if (fallback === undefined) {
      try {
        const count = wantedThreads();
        const connection = await Connection.open(this.part, "threaded", count);
        this.threads.value = { count };
        return connection;
      } catch (error) {
        fallback = `The browser could not start more (${messageOf(error)}).`;
      }
    }
    const connection = await Connection.open(this.part, "plain", 1);
    this.threads.value = { count: 1, fallback };
    return connection;
  }
}

export const engine = new Engine();
