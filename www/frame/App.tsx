import { effect, useComputed } from "@preact/signals";
import { useCallback, useState } from "preact/hooks";
import { CloseupDialog } from "../closeup/CloseupDialog";
import { engine } from "../engine/engine";
import { keepForOffline, reloadUpdated, update } from "../offline/service";
import { inWords } from "../setting/words";
import { formatNames } from "../ui/format";
import { Icon } from "../ui/Icon";
import { Notice } from "../ui/Notice";
import { FileIntake } from "./FileIntake";
import type { Arrival } from "./files";
import { unkeptWork } from "./keeping";
import { showWorkspace, shownWorkspace } from "./navigation";
import { offerFiles, type Workspace } from "./routing";
import { StatusBar } from "./StatusBar";
import { otherTheme, toggleTheme } from "./theme";

// What scripts and benchmarks read.
effect(() => {
  const { dataset } = document.documentElement;
  dataset.state = engine.status.value.state;
  dataset.memoryBytes = String(engine.memoryBytes.value);
  if (engine.threads.value) dataset.threads = String(engine.threads.value.count);
});

const ICON = document.querySelector<HTMLLinkElement>('link[rel="icon"]')?.href;
const QUIET_MS = 1500;

// The rest of the site is fetched once the first screen has come to rest, so that it slows nothing.
const stopWaiting = effect(() => {
  if (engine.status.value.state === "running") return undefined;
  const timer = setTimeout(() => {
    stopWaiting();
    void keepForOffline();
  }, QUIET_MS);
  return () => clearTimeout(timer);
});

function EngineNotices() {
  const [isRead, setRead] = useState(false);
  const fallback = engine.threads.value?.fallback;
  const error = useComputed(() => (engine.status.value.state === "error" ? engine.status.value.message : null)).value;
  return (
    <>
      {fallback && !isRead && (
        <Notice kind="note">
          Running on one thread, which is slower. {fallback}{" "}
          <button class="link" onClick={() => setRead(true)}>
            Dismiss
          </button>
        </Notice>
      )}
      {error && <Notice kind="error">{inWords(error)}</Notice>}
    </>
  );
}

function problemWith({ files, unreadable }: Arrival): string | undefined {
  if (unreadable.length === 0) return files.length === 0 ? "No files were found there." : undefined;
  return `The browser could not open ${formatNames(unreadable)}. Check that you may read them.`;
}

function whatReloadKeeps(): string {
  const lost = new Intl.ListFormat("en").format(unkeptWork.value);
  return lost ? `Reloading now would lose ${lost}.` : "Your work is kept.";
}

/** The first workspace is the landing view. */
export function App({ workspaces }: { workspaces: [Workspace, ...Workspace[]] }) {
  const current = workspaces.find(({ title }) => title.toLowerCase() === shownWorkspace.value) ?? workspaces[0];
  const setCurrent = ({ title }: Workspace) => showWorkspace(title);
  const [fileProblem, setFileProblem] = useState<string>();
  const onArrival = useCallback(
    (arrival: Arrival) => {
      if (arrival.files.length > 0) offerFiles(arrival.files, current);
      setFileProblem(problemWith(arrival));
    },
    [current],
  );
  return (
    <>
      <header class="masthead">
        <h1>
          <img src={ICON} alt="" />
          <span>Phasefront</span>
        </h1>
        <nav aria-label="Workspaces">
          {workspaces.map((workspace) => (
            <button aria-current={workspace === current ? "page" : undefined} onClick={() => setCurrent(workspace)}>
              {workspace.title}
            </button>
          ))}
        </nav>
        <FileIntake onArrival={onArrival} />
        <button class="button bare" aria-label={`Switch to the ${otherTheme.value} theme`} onClick={toggleTheme}>
          <Icon name={otherTheme.value} />
        </button>
      </header>
      <div class="banners">
        <EngineNotices />
        {update.value && (
          <Notice kind="note">
            A new version of Phasefront is ready. {whatReloadKeeps()}{" "}
            <button class="link" onClick={reloadUpdated}>
              Reload to update
            </button>
          </Notice>
        )}
        {fileProblem && <Notice kind="warning">{fileProblem}</Notice>}
      </div>
      <main>
        <current.View />
      </main>
      <CloseupDialog />
      <StatusBar />
    </>
  );
}
