/** Plays a panel's frames in a loop. */

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Panel } from "../generated/api";
import type { Plot } from "./plot";

const FRAME_MS = 90;

/** Shows the panel in `plot`. An animation starts paused for someone who has asked for less motion. */
export function useAnimation(plot: Plot, { figure, frames }: Panel) {
  const [isPlaying, setPlaying] = useState(() => !matchMedia("(prefers-reduced-motion: reduce)").matches);
  const frame = useRef(0);
  useLayoutEffect(() => {
    const show = () => plot.show(frames[frame.current % frames.length] ?? figure);
    show();
    if (!isPlaying || frames.length === 0) return;
    const timer = setInterval(() => {
      frame.current++;
      show();
    }, FRAME_MS);
    return () => clearInterval(timer);
  }, [plot, figure, frames, isPlaying]);
  return { isPlaying, toggle: () => setPlaying(!isPlaying) };
}
