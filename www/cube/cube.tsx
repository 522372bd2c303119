/** The maps of every period as a cube: a slice to draw a line on, and the vertical sections along it. */

import { signal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { FigureGrid } from "../figure/FigureGrid";
import { LINE_HELP, lineDrawing } from "../figure/line";
import { linkNamed } from "../figure/link";
import type { View } from "../generated/api";

export interface Cut {
  period: number;
  section: number[];
}

/** One workspace's cube. `ask` cuts the maps that its session holds, and `save` downloads them. */
export function createCube(ask: (cut: Cut) => Promise<View | undefined>, save: () => void) {
  const [isOpen, section, shown] = [signal(false), signal<number[]>([]), signal<View | undefined>(undefined)];
  const drawing = lineDrawing((line) => {
    linkNamed("sections").view.value = null;
    section.value = line;
  });
  let [wanted, isAsking]: [Cut | undefined, boolean] = [undefined, false];

  /** A drag asks faster than the engine answers, so only the latest cut waits. */
  async function cut(latest: Cut): Promise<void> {
    wanted = latest;
    if (isAsking) return;
    isAsking = true;
    for (let asked; asked !== wanted;) shown.value = (await ask((asked = wanted))) ?? shown.value;
    isAsking = false;
  }

  return {
    /** Whether it takes the place of the figures of `view`. */
    replaces: (view: View) => isOpen.value && view.periods.length > 1,

    Toggle({ view }: { view: View }) {
      if (view.periods.length < 2) return null;
      return (
        <div class="chips">
          <button class="button" aria-pressed={isOpen.value} onClick={() => (isOpen.value = !isOpen.value)}>
            Cube and sections
          </button>
        </div>
      );
    },

    Figures({ view }: { view: View }) {
      const line = section.value;
      useEffect(() => void cut({ period: view.period, section: line }), [view, line]);
      return (
        <>
          <div class="toolbar">
            <p class="aside">{LINE_HELP}</p>
            <button class="button" disabled={line.length === 0} onClick={() => (section.value = [])}>
              Reset line
            </button>
            <button class="button" onClick={save}>
              Cube (NetCDF)
            </button>
          </div>
          <div class="cube">
            <FigureGrid
              panels={shown.value?.panels ?? []}
              awaited={["Slice", "Section", "Departure"]}
              actionsFor={(panel) => (panel.id === "cube-slice" ? drawing : {})}
            />
          </div>
        </>
      );
    },
  };
}
