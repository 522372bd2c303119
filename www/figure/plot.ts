/** Keeps one canvas showing its figure at the right size, zoom and theme, drawing at most once a frame. */

import { computed, effect, signal } from "@preact/signals";
import { messageOf } from "../engine/engine";
import { theme } from "../frame/theme";
import { drawSoon, withdraw } from "./frames";
import type { Link } from "./link";
import {
  painter,
  painterFailure,
  type Options,
  type Picture,
  type Placement,
  type Position,
  type Rect,
} from "./painter";

interface Drawn {
  picture: Picture;
  placement: Placement;
  area: Rect;
  options: Options;
}

export const contains = (area: Rect, [x, y]: Position) =>
  x >= area.left && x <= area.right && y >= area.top && y <= area.bottom;

function areEqual(first: Uint8Array, second: Uint8Array): boolean {
  if (first.length !== second.length) return false;
  for (let index = 0; index < first.length; index++) if (first[index] !== second[index]) return false;
  return true;
}

export class Plot {
  readonly drawn = signal<Drawn | undefined>(undefined);
  private readonly error = signal<unknown>(undefined);
  readonly failure = computed(() => {
    const error = this.error.value ?? painterFailure.value;
    return error === undefined ? undefined : `This figure could not be drawn. ${messageOf(error)}`;
  });

  /** Where the link's cursor falls in this figure, and what is there. */
  readonly pointed = computed(() => {
    const [drawn, cursor] = [this.drawn.value, this.link.cursor.value];
    if (!drawn || !cursor) return undefined;
    const pixel = drawn.placement.pixel(...cursor);
    if (!contains(drawn.area, pixel)) return undefined;
    return { pixel, area: drawn.area, phrases: drawn.picture.readOut(drawn.placement, ...cursor) };
  });

  private bytes: Uint8Array | undefined;
  private decoded: Uint8Array | undefined;
  private canvas: HTMLCanvasElement | undefined;

  constructor(readonly link: Link) {}

  show(bytes: Uint8Array): void {
    // Much of a preview repeats the last one.
    if (this.bytes && areEqual(this.bytes, bytes)) return;
    this.bytes = bytes;
    this.schedule();
  }

  /** Fills the canvas's parent from now on. Returns the function that stops it and frees its memory. */
  attach(canvas: HTMLCanvasElement): () => void {
    this.canvas = canvas;
    const observer = new ResizeObserver(this.schedule);
    observer.observe(canvas.parentElement ?? canvas);
    // The density changes with the browser's zoom, and from one screen to another.
    const density = signal(devicePixelRatio);
    const stopWatchingDensity = effect(() => {
      const query = matchMedia(`(resolution: ${density.value}dppx)`);
      query.onchange = () => (density.value = devicePixelRatio);
      return () => (query.onchange = null);
    });
    const stops = [painter, theme, density, this.link.view].map((source) => source.subscribe(this.schedule));
    return () => {
      for (const stop of [...stops, stopWatchingDensity]) stop();
      observer.disconnect();
      this.canvas = this.decoded = undefined;
      this.replace(undefined);
    };
  }

  /** Magnifies by `factor` and takes what lies at one pixel to another. */
  move(from: Position, to: Position, factor: number): void {
    // Several moves can come within a frame, and each must start where the last ended.
    if (this.drawn.peek()?.options.view !== this.link.view.peek()) this.draw();
    const placement = this.drawn.peek()?.placement;
    if (placement) this.link.view.value = placement.moved(...from, ...to, factor);
  }

  /** The data position at a pixel of the plot area. */
  dataAt(pixel: Position): Position | null {
    const drawn = this.drawn.peek();
    return drawn && contains(drawn.area, pixel) ? drawn.placement.data(...pixel) : null;
  }

  private readonly schedule = () => drawSoon(this.draw);

  private readonly draw = (): void => {
    withdraw(this.draw);
    const [bindings, canvas, bytes] = [painter.peek(), this.canvas, this.bytes];
    const { clientWidth: width = 0, clientHeight: height = 0 } = canvas?.parentElement ?? {};
    if (!bindings || !canvas || !bytes || width === 0 || height === 0) return;
    const ratio = devicePixelRatio;
    const options = {
      width,
      height,
      pixel_ratio: ratio,
      theme: theme.peek(),
      view: this.link.view.peek(),
      title: null,
    };
    const [across, down] = [Math.floor(width * ratio), Math.floor(height * ratio)];
    if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
    // One canvas pixel to one device pixel, even at a fractional density.
    Object.assign(canvas.style, { width: `${across / ratio}px`, height: `${down / ratio}px` });
    try {
      const picture = (bytes === this.decoded ? this.drawn.peek()?.picture : undefined) ?? new bindings.Picture(bytes);
      const placement = picture.draw(canvas, options);
      this.decoded = bytes;
      this.replace({ picture, placement, area: placement.area(), options });
      this.error.value = undefined;
    } catch (error) {
      this.error.value = error;
    }
  };

  private replace(next: Drawn | undefined): void {
    const old = this.drawn.peek();
    this.drawn.value = next;
    old?.placement.free();
    if (old?.picture !== next?.picture) old?.picture.free();
  }
}
