/** The thread that holds the session and coordinates every job. It takes one message at a time. */

import type { Reply } from "../generated/api";
import type { Engine, Watcher } from "../generated/first/phasefront";
import { instantiate } from "./bindings";
import type { FromWorker, Outcome, Start, Task, ToWorker } from "./protocol";

const PROGRESS_INTERVAL_MS = 200;
const PREVIEW_INTERVAL_MS = 500;
/** Previews thin out as a job goes on, since each changes less than the last. */
const SLOWEST_PREVIEW_INTERVAL_MS = 2000;

let engine: Engine | undefined;
let memory: WebAssembly.Memory | undefined;
let heldBytes = () => 0;
let cancelFlag: Int32Array | undefined;

const post = (message: FromWorker) => self.postMessage(message);

async function start(options: Start): Promise<Outcome> {
  const [bindings, ownMemory] = await instantiate(options.compiled);
  [memory, heldBytes] = [ownMemory, bindings.heldBytes];
  if (options.build === "threaded") {
    await bindings.initThreadPool(options.threads);
    bindings.watchThreadPool(options.crashChannel);
  }
  engine = bindings.openEngine();
  cancelFlag = options.cancelFlag;
  return { kind: "done", reply: undefined };
}

function perform(task: Task): Outcome {
  if (!engine) throw new Error("The engine has not started.");
  if ("files" in task) {
    engine.addFiles(task.files, task.shelf);
    return { kind: "done", reply: undefined };
  }
  const began = performance.now();
  let [nextProgress, nextPreview, previewAsked] = [0, 0, 0];
  let failure: Outcome = { kind: "cancelled" };
  const watcher: Watcher = {
    report(stage, fraction) {
      if (performance.now() >= nextProgress) {
        post({ kind: "progress", stage, fraction });
        nextProgress = performance.now() + PROGRESS_INTERVAL_MS;
      }
      return !cancelFlag || Atomics.load(cancelFlag, 0) === 0;
    },
    wantsPreview: () => (previewAsked = performance.now()) >= nextPreview,
    preview(reply) {
      post({ kind: "preview", reply: reply as Reply });
      const now = performance.now();
      const interval = Math.min(PREVIEW_INTERVAL_MS + (now - began) / 10, SLOWEST_PREVIEW_INTERVAL_MS);
      // The pool idles while a preview is made; keep that to a tenth of the job.
      nextPreview = now + Math.max(interval, 10 * (now - previewAsked));
    },
    refuse(message) {
      failure = { kind: "refused", message };
    },
  };
  const reply = engine.handle(task.request, watcher) as Reply | undefined;
  return reply ? { kind: "done", reply } : failure;
}

self.onmessage = async ({ data }: MessageEvent<ToWorker>) => {
  let outcome: Outcome;
  try {
    outcome = "start" in data ? await start(data.start) : perform(data);
  } catch (error) {
    outcome = { kind: "crashed", message: String(error) };
  }
  // A module that has crashed may not answer.
  const held = outcome.kind === "crashed" ? 0 : heldBytes();
  post({ ...outcome, memoryBytes: memory?.buffer.byteLength ?? 0, heldBytes: held });
};
