import { lookOnClick } from "../closeup/state";
import { createCube } from "../cube/cube";
import { engine } from "../engine/engine";
import { FigureGrid } from "../figure/FigureGrid";
import type { Study } from "../generated/api";
import { chooseOnClick, Smoothings } from "../method/Smoothings";
import { Notice } from "../ui/Notice";
import { PeriodPicker } from "../ui/PeriodPicker";
import { Stats } from "../ui/Stats";
import { ToGuide } from "../ui/ToGuide";
import { Warnings } from "../ui/Warnings";
import { guide, isUnlinkable } from "./address";
import { change, definition, request, result, running, save, showPeriod, statOf } from "./state";
import { ToolBar } from "./ToolBar";
import { toolActions } from "./tools";

/** Each study's question, and how it is answered. */
const HEADLINES: Record<Study, [string, string]> = {
  recovery: [
    "Can the array recover a known model?",
    "The slopes of each source's travel times are stacked into a map. Click a station or a cell to look inside.",
  ],
  wavefield: ["What does one wave reveal?", "Click the moving wave to send it from another station."],
  stacking: ["How many sources does it take?", "The same map, from ever more virtual sources."],
  comparison: ["What do amplitudes add?", "Eikonal uses times alone; Helmholtz corrects them."],
  periods: ["At which periods do amplitudes matter?", "Both methods, from the same waves at each period."],
  tension: ["Which tension errs least?", "The same times at each tension."],
  sizes: ["How small a pattern shows, and where?", "A place resolves a size if it recovers half of its variance."],
  correlation: ["How far apart are independent cells?", "Within this length, the sources' velocities vary together."],
  timelapse: ["Would a small change show?", "Noisy surveys before and after it, compared by Welch's test."],
  anisotropy: ["Which way is fast?", "Ticks lie along the fast direction. In an isotropic model, every one is false."],
  rays: ["Does it matter that rays bend?", "The same times, along straight rays and as wavefronts."],
};

const STRAIGHT_RECOVERY = "One smooth model fits the times along straight rays. Click a cell to see its rays.";

const cube = createCube(
  (cut) => engine.run(request({ action: "cube", ...cut }), "view"),
  () => void save({ action: "downloadMap", format: "cube" }),
);

/** Why the maps are not the answer to the settings beside them, if they are not. */
function caveat(): string | undefined {
  if (running.value || !result.value) return undefined;
  if (result.value.experiment !== definition.value) return "These maps are from earlier settings.";
  return result.value.complete
    ? undefined
    : "The run was stopped, so these maps are incomplete. Press Run to repeat it.";
}

function BestTension() {
  const { map, study } = definition.value;
  const tension = statOf(result.value?.view, "best_tension")?.value;
  if (typeof tension !== "number" || running.value) return null;
  const use = () => change({ map: { ...map, tension }, study: { ...study, study: "recovery" } });
  return (
    <button class="link" onClick={use}>
      Use tension {tension}
    </button>
  );
}

function RealMapNote() {
  const { coverage, simulation } = definition.value;
  if (!coverage) return null;
  return (
    <Notice kind="note">
      This tests your map, starting from its own pairs, grid and smoothing.
      {!simulation?.time_noise && " With no noise added, it is the best case."}
    </Notice>
  );
}

const smooth = (ray_smoothing: number | null) => change({ map: { ...definition.value.map, ray_smoothing } });

export function Results() {
  const [view, lesson] = [result.value?.view, guide.value];
  const warnings = [caveat(), ...(view?.warnings ?? [])];
  const finishedPeriod = result.value?.complete && !running.value ? view?.period : undefined;
  const { study: { study = "recovery" } = {}, map } = result.value?.experiment ?? definition.value;
  const [question, usual] = HEADLINES[study];
  const method = study === "recovery" && map?.method === "straight" ? STRAIGHT_RECOVERY : usual;
  return (
    <>
      <div class="headline">
        <hgroup>
          <h2>{lesson?.title ?? question}</h2>
          <p>
            {method} <BestTension />
            {lesson && <ToGuide />}
          </p>
        </hgroup>
        <Stats stats={view?.stats ?? []} />
      </div>
      <ToolBar />
      {view && (
        <div class="periods-and-cube">
          <PeriodPicker periods={view.periods} period={view.period} onPick={(period) => void showPeriod(period)} />
          <cube.Toggle view={view} />
        </div>
      )}
      <Smoothings view={view} chosen={definition.value.map?.ray_smoothing} choose={smooth} />
      <RealMapNote />
      {isUnlinkable.value && (
        <Notice kind="note">This experiment is too large for a link. Download its recipe to keep or share it.</Notice>
      )}
      <Warnings texts={warnings} />
      {view && finishedPeriod !== undefined && cube.replaces(view) ? (
        <cube.Figures view={view} />
      ) : (
        <FigureGrid
          panels={view?.panels ?? []}
          awaited={["Input model", "Recovered", "Residual"]}
          actionsFor={(panel) =>
            chooseOnClick(view, panel, smooth) ?? toolActions(panel) ?? lookOnClick("experiment", finishedPeriod, panel)
          }
        />
      )}
    </>
  );
}
