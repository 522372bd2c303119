/** Shares the screen's frames among the figures, so that drawing several never blocks the page for long. */

/** No further figure is begun this late in a frame. */
const BUDGET_MS = 12;

const waiting = new Set<() => void>();
let frame: number | undefined;

function drawSome(): void {
  const deadline = performance.now() + BUDGET_MS;
  frame = undefined;
  for (const draw of [...waiting]) {
    if (performance.now() > deadline) break;
    waiting.delete(draw);
    draw();
  }
  if (waiting.size > 0) frame ??= requestAnimationFrame(drawSome);
}

/** Calls `draw` once, in the next frame that has time for it. */
export function drawSoon(draw: () => void): void {
  waiting.add(draw);
  frame ??= requestAnimationFrame(drawSome);
}

export function withdraw(draw: () => void): void {
  waiting.delete(draw);
}
