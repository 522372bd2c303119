import { engine, type Status } from "../engine/engine";
import { worksOffline } from "../offline/service";
import { formatDuration } from "../ui/format";

function describe(status: Status): string {
  switch (status.state) {
    case "idle":
      return status.message;
    case "running":
      return status.stage;
    case "done":
      if (status.seconds < 0.05) return "Done";
      return `Done in ${status.seconds < 60 ? `${status.seconds.toFixed(1)} s` : formatDuration(status.seconds)}`;
    case "error":
      return "Stopped";
  }
}

export function StatusBar() {
  const [status, threads] = [engine.status.value, engine.threads.value];
  const running = status.state === "running" ? status : undefined;
  return (
    <footer class="status">
      <span class="lamp" />
      <span class="stage" role="status">
        {describe(status)}
      </span>
      {running && (
        <span class="pace">
          <progress aria-label="Progress" value={running.fraction} />
          <span>{Math.floor(100 * running.fraction)}%</span>
          {running.secondsLeft !== undefined && <span>{formatDuration(running.secondsLeft)} left</span>}
        </span>
      )}
      <button class="button" disabled={!running} onClick={() => engine.cancel()}>
        Cancel
      </button>
      <span class="privacy">Nothing leaves this device{worksOffline.value && " · Works offline"}</span>
      {threads && <span class="threads">{threads.count === 1 ? "1 thread" : `${threads.count} threads`}</span>}
    </footer>
  );
}
