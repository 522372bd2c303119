/** The tests of Mordret et al. (2013), by its own recipe. docs/laboratory.md has their measured numbers. */

import type { Experiment } from "../generated/api";
import type { PaperTest } from "./guide";

/** All 2,320 sources would take the paper's spline several minutes a period, and few sources need a low minimum. */
const FEW_SOURCES = { sources: 60, min_sources: 3 };
const THREE_PERIODS = { periods: [0.7, 1, 1.3], preset: "mordret2013" } satisfies Experiment["general"];
const STAND_IN =
  "The array is an invented likeness of Valhall's, and 60 virtual sources stand in for 2,320. It can take a minute.";

export const PAPER_TESTS: PaperTest[] = [
  {
    id: "figure-7",
    title: "Figure 7: the checkerboard",
    experiment: { general: THREE_PERIODS, model: { size: 800 }, map: FEW_SOURCES },
    introduction: `An 800 m checkerboard of 380 to 420 m/s, with the paper's spline and its tension of 0.07. ${STAND_IN}`,
    paper: "The pattern comes back well in most places. It fails along missing cables and near the platforms.",
    ours: "Ours is worse: a correlation of about 0.5, with the squares sheared along the cables. The paper does not say what length its tension refers to, and we use GMT's, the grid step. A longer one gives 0.70. We have no platforms.",
    further: { label: "a tension length of 1,400 m", change: { map: { ...FEW_SOURCES, tension_length: 1400 } } },
  },
  {
    id: "figure-9",
    title: "Figure 9: the best tension",
    experiment: {
      study: { study: "tension" },
      general: { periods: [1], preset: "mordret2013" },
      model: { model: "constant" },
      map: { ...FEW_SOURCES, tension: 0.01 },
    },
    introduction: `A constant 400 m/s at 1 s, so that all structure is made by the spline. ${STAND_IN}`,
    paper:
      "Tension 0.01 leaves fast stripes along the missing cables. The error is least at 0.07, over five times lower.",
    ours: "Our minimum is near 0.0001, and 0.07 is twice as bad as 0.01. Tension has no meaning without a length, which the paper does not give. A length of 1,400 m moves the minimum to 0.07, but then 0.01 is nearly as good, so we do not reproduce the factor of five. Our stripes are of either sign.",
    further: {
      label: "a tension length of 1,400 m",
      change: { map: { ...FEW_SOURCES, tension: 0.01, tension_length: 1400 } },
    },
  },
  {
    id: "figure-10",
    title: "Figure 10: Helmholtz minus eikonal",
    experiment: {
      study: { study: "periods" },
      general: THREE_PERIODS,
      model: { model: "scene" },
      simulation: { physics: "waves" },
      map: FEW_SOURCES,
    },
    introduction: `Full waves through an invented seabed, mapped by both methods at three periods. ${STAND_IN}`,
    paper:
      "On the real recordings the methods differ by about 1 m/s, more at longer periods, and in a ring round the central platform.",
    ours: "We lack the recordings, so this is an invented model, with no platform and no ring. The methods differ by about 0.5 m/s, far less than the spline's bias. That does not grow with period here; with the automatic preset it does, from 0.14 to 0.27 m/s.",
    further: { label: "the automatic preset", change: { general: { ...THREE_PERIODS, preset: "auto" } } },
  },
];
