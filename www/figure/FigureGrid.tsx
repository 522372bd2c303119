import type { Panel } from "../generated/api";
import { FigurePanel } from "./FigurePanel";
import type { Actions } from "./gestures";

interface Props {
  panels: Panel[];
  /** The titles of empty frames to show until there are panels. */
  awaited?: string[];
  actionsFor?: (panel: Panel) => Actions;
}

/** Shares the free height among figures, in as many columns as suit their number and the screen. */
export function FigureGrid({ panels, awaited = [], actionsFor }: Props) {
  const frames = panels.length > 0 ? [] : awaited;
  return (
    <div class="figure-grid" data-count={panels.length + frames.length}>
      {panels.map((panel) => (
        <FigurePanel key={panel.id} panel={panel} {...actionsFor?.(panel)} />
      ))}
      {frames.map((title) => (
        <div key={title} class="figure awaited">
          <header>
            <h2>{title}</h2>
          </header>
        </div>
      ))}
    </div>
  );
}
