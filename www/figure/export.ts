/** Saves a figure as it is zoomed, in the light theme and with its title, for print. */

import type { Panel } from "../generated/api";
import { save } from "../ui/download";
import type { Plot } from "./plot";

const PRINT_PIXEL_RATIO = 3;
const LEAST_SIZE = { width: 560, height: 440 };

export function exportFigure(plot: Plot, { id, title }: Panel, format: "png" | "svg"): void {
  const drawn = plot.drawn.peek();
  if (!drawn) return;
  const width = Math.max(drawn.options.width, LEAST_SIZE.width);
  const height = Math.max(drawn.options.height, LEAST_SIZE.height);
  const options = { ...drawn.options, width, height, pixel_ratio: PRINT_PIXEL_RATIO, theme: "light" as const, title };
  const name = `phasefront-${id}.${format}`;
  if (format === "svg") {
    save(name, new Blob([drawn.picture.svg(options)], { type: "image/svg+xml" }));
    return;
  }
  const canvas = document.createElement("canvas");
  Object.assign(canvas, { width: width * PRINT_PIXEL_RATIO, height: height * PRINT_PIXEL_RATIO });
  drawn.picture.draw(canvas, options).free();
  canvas.toBlob((blob) => {
    if (blob) save(name, blob);
  });
}
