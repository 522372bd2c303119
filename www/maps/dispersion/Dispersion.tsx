import { FigureGrid } from "../../figure/FigureGrid";
import type { Actions } from "../../figure/gestures";
import type { Position } from "../../figure/painter";
import type { Panel, Tool } from "../../generated/api";
import { Notice } from "../../ui/Notice";
import { Warnings } from "../../ui/Warnings";
import { files } from "../state";
import { correct, corrections, mode, picked, revise, setCorrections, tool, work } from "./state";

const TOOLS: [Tool, string, string][] = [
  ["ridge", "Follow ridge", "Click a ridge to make all of it this mode."],
  ["point", "Place pick", "Click to put this mode's pick there."],
  ["erase", "Erase pick", "Click at a period to remove this mode's pick there."],
  ["trim", "Trim", "Click at a period to cut this mode off from there to its nearer end."],
];

function centrePatch([x, y]: Position): void {
  const gap = ([, east, north]: [string, number, number]) => Math.hypot(east - x, north - y);
  const nearest = picked.value?.stations.reduce((best, station) => (gap(station) < gap(best) ? station : best));
  revise({ dispersion: { ...work.value.dispersion, patch: nearest?.[0] } });
}

function actionsFor({ id }: Panel): Actions {
  if (id === "patch") return { onPick: centrePatch };
  if (id === "slant-stack" || id === "curves") return { onPick: ([period, velocity]) => correct(period, velocity) };
  const metres = picked.value?.distance_unit_m ?? 1;
  if (id === "frequency-wavenumber")
    return { onPick: ([hertz, cycles]) => correct(1 / hertz, (hertz * metres) / cycles) };
  return {};
}

function Tools() {
  const highest = Math.max(1, mode.value, ...(picked.value?.guides.map((guide) => guide.mode + 1) ?? []));
  const made = corrections.value;
  return (
    <div class="toolbar">
      <div class="chips" role="group" aria-label="Mode to correct">
        {Array.from({ length: Math.min(highest, 9) + 1 }, (_, each) => (
          <button class="button" aria-pressed={each === mode.value} onClick={() => (mode.value = each)}>
            Mode {each}
          </button>
        ))}
      </div>
      <div class="chips" role="group" aria-label="Correction">
        {TOOLS.map(([name, title]) => (
          <button class="button" aria-pressed={name === tool.value} onClick={() => (tool.value = name)}>
            {title}
          </button>
        ))}
      </div>
      <p class="aside">{TOOLS.find(([name]) => name === tool.value)?.[2]} Arrow keys and Enter do the same.</p>
      <button class="button" disabled={made.length === 0} onClick={() => setCorrections(made.slice(0, -1))}>
        Undo
      </button>
      <button class="button" disabled={made.length === 0} onClick={() => setCorrections([])}>
        Automatic picks
      </button>
    </div>
  );
}

export function Dispersion({ isBusy }: { isBusy: boolean }) {
  const view = picked.value?.view;
  if (files.value.length === 0) {
    return <Notice kind="note">Dispersion images need the correlations themselves. Add their files.</Notice>;
  }
  return (
    <>
      <Tools />
      {!view && !isBusy && <Notice kind="warning">There are no curves for these settings. Press Run.</Notice>}
      <Warnings texts={view?.warnings} />
      <div class="dispersion">
        <FigureGrid
          panels={view?.panels ?? []}
          awaited={["Slant stack", "Smoothed curves", "F-K spectrum", "Gather by distance", "Array"]}
          actionsFor={actionsFor}
        />
      </div>
    </>
  );
}
