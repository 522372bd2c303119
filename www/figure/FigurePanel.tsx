import { useId, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Panel } from "../generated/api";
import { useAnimation } from "./animation";
import { exportFigure } from "./export";
import { KEYS_HELP, listen, type Actions } from "./gestures";
import { linkNamed } from "./link";
import { Plot } from "./plot";

function Crosshair({ plot }: { plot: Plot }) {
  const pointed = plot.pointed.value;
  if (!pointed) return null;
  const { area, pixel } = pointed;
  const across = `M${area.left} ${Math.floor(pixel[1]) + 0.5}H${area.right}`;
  const path = `${across}M${Math.floor(pixel[0]) + 0.5} ${area.top}V${area.bottom}`;
  return (
    <svg class="crosshair" aria-hidden="true">
      <path d={path} />
      <path d={path} />
    </svg>
  );
}

/** The read-out under the cursor, and otherwise the summary. */
function Caption({ plot, summary, id }: { plot: Plot; summary: string; id: string }) {
  const phrases = plot.pointed.value?.phrases;
  // Only the figure in use speaks, not all that are linked to it.
  const focused = document.activeElement?.getAttribute("aria-describedby")?.startsWith(id);
  return (
    <div class="figure-caption">
      <p id={id} class={phrases ? "unseen" : undefined} title={summary}>
        {plot.failure.value ?? summary}
      </p>
      <p class="read-out" aria-live={focused ? "polite" : "off"}>
        {phrases?.map((phrase) => (
          <span>{phrase} </span>
        ))}
      </p>
    </div>
  );
}

/** A figure with its title, read-out and tools. */
export function FigurePanel({ panel, ...actions }: { panel: Panel } & Actions) {
  const id = useId();
  const linkName = panel.link ?? `panel ${panel.id}`;
  const plot = useMemo(() => new Plot(linkNamed(linkName)), [linkName]);
  const canvas = useRef<HTMLCanvasElement>(null);
  const latestActions = useRef(actions);
  latestActions.current = actions;

  useLayoutEffect(() => {
    if (!canvas.current) return;
    const stops = [plot.attach(canvas.current), listen(canvas.current, plot, () => latestActions.current)];
    return () => stops.forEach((stop) => stop());
  }, [plot]);
  const animation = useAnimation(plot, panel);

  const zoomed = plot.link.view.value !== null;
  return (
    <figure class="figure" data-panel={panel.id} aria-labelledby={`${id}-title`}>
      <header>
        <h2 id={`${id}-title`} title={panel.title}>
          {panel.title}
        </h2>
        {panel.frames.length > 0 && (
          <button class="tool active" onClick={animation.toggle}>
            {animation.isPlaying ? "Pause" : "Play"}
          </button>
        )}
        {zoomed && (
          <button class="tool active" onClick={() => (plot.link.view.value = null)}>
            Reset zoom
          </button>
        )}
        {(["png", "svg"] as const).map((format) => (
          <button
            class="tool"
            aria-label={`Save ${panel.title} as ${format.toUpperCase()}`}
            onClick={() => exportFigure(plot, panel, format)}
          >
            {format.toUpperCase()}
          </button>
        ))}
      </header>
      <div class="figure-plot">
        <canvas
          ref={canvas}
          class={zoomed || actions.onPaint ? "holds-touch" : undefined}
          tabIndex={0}
          role="application"
          aria-roledescription="interactive figure"
          aria-label={panel.title}
          aria-describedby={`${id}-summary ${id}-keys`}
        />
        <Crosshair plot={plot} />
      </div>
      <Caption plot={plot} summary={panel.summary} id={`${id}-summary`} />
      <p id={`${id}-keys`} hidden>
        {KEYS_HELP}
      </p>
    </figure>
  );
}
