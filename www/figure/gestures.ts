/** Pointer, wheel and keyboard on a figure. */

import type { Position } from "./painter";
import type { Plot } from "./plot";

export interface Actions {
  /** A click, a tap or Enter, at a position in the figure's data. */
  onPick?: (position: Position) => void;
  /** Makes dragging paint instead of pan (Shift still pans). Hears each position of a stroke, and then its end. */
  onPaint?: (position: Position, phase: "start" | "move" | "end") => void;
}

export const KEYS_HELP =
  "Arrow keys move the cursor, and pan with Shift. Plus and minus zoom, 0 shows everything, and Enter picks.";

/** How far a press may stray and still be a click (px). */
const CLICK_SLACK = 4;
const KEY_ZOOM = 1.5;
const ARROWS: Partial<Record<string, Position>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const gap = (a: Position, b: Position) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const middle = (a: Position, b: Position): Position => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
const pixelOf = (event: MouseEvent): Position => [event.offsetX, event.offsetY];

function listenToPointers(element: HTMLElement, plot: Plot, actions: () => Actions, signal: AbortSignal): void {
  const pressed = new Map<number, Position>();
  let click: Position | null = null;
  let stroke: Position | null = null;

  const endStroke = () => {
    if (stroke) actions().onPaint?.(stroke, "end");
    stroke = null;
  };
  const press = (event: PointerEvent) => {
    const data = plot.dataAt(pixelOf(event));
    if (event.button !== 0 || !data) return;
    element.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pixelOf(event));
    plot.link.cursor.value = data;
    endStroke();
    click = pressed.size === 1 ? pixelOf(event) : null;
    if (click && actions().onPaint && !event.shiftKey) {
      [stroke, click] = [data, null];
      actions().onPaint?.(data, "start");
    }
  };
  const move = (event: PointerEvent) => {
    const [from, to] = [pressed.get(event.pointerId), pixelOf(event)];
    if (!from || stroke) {
      const data = (plot.link.cursor.value = plot.dataAt(to));
      if (stroke && data) actions().onPaint?.((stroke = data), "move");
    }
    if (!from || (click && gap(click, to) < CLICK_SLACK)) return;
    click = null;
    pressed.set(event.pointerId, to);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (other) plot.move(middle(from, other), middle(to, other), (gap(to, other) + 1) / (gap(from, other) + 1));
    else if (!stroke) plot.move(from, to, 1);
  };
  const release = (event: PointerEvent) => {
    const data = click && event.type === "pointerup" && plot.dataAt(click);
    if (data) actions().onPick?.(data);
    endStroke();
    click = null;
    pressed.delete(event.pointerId);
  };
  const leave = (event: PointerEvent) => {
    // A finger leaves as it lifts, and its read-out should stay.
    if (event.pointerType !== "touch") plot.link.cursor.value = null;
  };
  element.addEventListener("pointerdown", press, { signal });
  element.addEventListener("pointermove", move, { signal });
  element.addEventListener("pointerup", release, { signal });
  element.addEventListener("pointercancel", release, { signal });
  element.addEventListener("pointerleave", leave, { signal });
}

const isScrolled = (element: Element | null): boolean =>
  element !== null && (element.scrollTop > 0 || isScrolled(element.parentElement));

function turnWheel(event: WheelEvent, element: HTMLElement, plot: Plot): void {
  // Someone scrolling past a figure should not be caught by it.
  const intended = event.ctrlKey || plot.link.view.peek() !== null;
  const zoomsIn = event.deltaY < 0 && (document.activeElement === element || !isScrolled(element));
  if (!plot.dataAt(pixelOf(event)) || !(intended || zoomsIn)) return;
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
  // A pinch on a touchpad comes as small turns with Control held.
  const exponent = Math.max(-0.5, Math.min(0.5, -pixels / (event.ctrlKey ? 100 : 400)));
  plot.move(pixelOf(event), pixelOf(event), Math.exp(exponent));
}

function pressKey(event: KeyboardEvent, plot: Plot, { onPick, onPaint }: Actions): void {
  const area = plot.drawn.peek()?.area;
  if (!area || event.ctrlKey || event.metaKey || event.altKey) return;
  const at = plot.pointed.peek()?.pixel ?? middle([area.left, area.top], [area.right, area.bottom]);
  const [arrow, data] = [ARROWS[event.key], plot.dataAt(at)];
  if (arrow) {
    const step = event.shiftKey ? 40 : event.repeat ? 8 : 4;
    const next: Position = [at[0] + arrow[0] * step, at[1] + arrow[1] * step];
    if (event.shiftKey || !plot.dataAt(next)) plot.move(next, at, 1);
    else plot.link.cursor.value = plot.dataAt(next);
  } else if (event.key === "+" || event.key === "=") plot.move(at, at, KEY_ZOOM);
  else if (event.key === "-") plot.move(at, at, 1 / KEY_ZOOM);
  else if (event.key === "0") plot.link.view.value = null;
  else if (event.key === "Enter" && data && onPaint) {
    onPaint(data, "start");
    onPaint(data, "end");
  } else if (event.key === "Enter" && data) onPick?.(data);
  else return;
  event.preventDefault();
}

/** Returns the function that stops listening. */
export function listen(element: HTMLElement, plot: Plot, actions: () => Actions): () => void {
  const controller = new AbortController();
  const { signal } = controller;
  listenToPointers(element, plot, actions, signal);
  element.addEventListener("wheel", (event) => turnWheel(event, element, plot), { signal, passive: false });
  element.addEventListener("keydown", (event) => pressKey(event, plot, actions()), { signal });
  element.addEventListener("dblclick", () => (plot.link.view.value = null), { signal });
  return () => controller.abort();
}
