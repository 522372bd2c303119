/** The maps of every period as a cube: a slice to draw a line on, and the vertical sections along it. */

import { signal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { coalesced } from "../figure/coalesced";
import { FigureGrid } from "../figure/FigureGrid";
import { LINE_HELP, lineDrawing } from "../figure/line";
import { linkNamed } from "../figure/link";
import type { View } from "../generated/api";

interface Cut {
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
  let wanted: Cut | undefined;
  const cut = coalesced(async () => {
    if (wanted) shown.value = (await ask(wanted)) ?? shown.value;
  });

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
      useEffect(() => {
        wanted = { period: view.period, section: line };
        void cut();
      }, [view, line]);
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
