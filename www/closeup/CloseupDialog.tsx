import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { engine } from "../engine/engine";
import { FigureGrid } from "../figure/FigureGrid";
import type { Actions } from "../figure/gestures";
import type { Panel, Target } from "../generated/api";
import { inWords } from "../setting/words";
import { close, look, opened, type Opened } from "./state";

const TARGETS: [Target, string][] = [
  ["source", "Nearest source"],
  ["cell", "This cell"],
];

function Waiting() {
  const status = engine.status.value;
  return status.state === "running" ? <progress aria-label={status.stage} value={status.fraction} /> : null;
}

function Sheet({ workspace, probe, closeup }: Opened) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [chosen, choose] = useState(0);
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const steps = closeup?.steps ?? [];
  const index = Math.min(chosen, steps.length - 1);
  const step = steps[index];
  const moveOnClick = ({ link }: Panel): Actions =>
    link ? { onPick: (position) => void look(workspace, { ...probe, position, target: closeup?.target }) } : {};
  return (
    <dialog ref={dialog} class="closeup" aria-labelledby="closeup-title" onClose={close}>
      <div class="title-row">
        <h2 id="closeup-title">{closeup?.title ?? "Looking inside the map"}</h2>
        <Waiting />
        <div class="chips" role="group" aria-label="Look at">
          {TARGETS.map(([target, label]) => (
            <button
              class="button"
              aria-pressed={closeup?.target === target}
              onClick={() => void look(workspace, { ...probe, target })}
            >
              {label}
            </button>
          ))}
        </div>
        <button class="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
      </div>
      {steps.length > 1 && (
        <div class="chips" role="group" aria-label="Step">
          {steps.map(({ title }, place) => (
            <button class="button" aria-pressed={place === index} onClick={() => choose(place)}>
              {place + 1}. {title}
            </button>
          ))}
        </div>
      )}
      {step && (
        <section>
          <p>{inWords(step.text)}</p>
          <FigureGrid panels={step.panels} actionsFor={moveOnClick} />
        </section>
      )}
    </dialog>
  );
}

/** Follows one virtual source step by step, or shows one cell's measurements, over the workspace. */
export function CloseupDialog() {
  return opened.value ? <Sheet {...opened.value} /> : null;
}
