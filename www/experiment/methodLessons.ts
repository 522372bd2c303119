/** The lessons on anisotropy and on straight rays. */

import type { Experiment } from "../generated/api";
import type { Lesson } from "./guide";

const CABLES = {
  study: { study: "anisotropy" },
  model: { size: 800 },
  array: { layout: "cables", aperture: 2400, spacing: 100 },
  general: { periods: [1] },
  map: { sources: 60 },
} satisfies Experiment;

const STRONG = {
  study: { study: "rays" },
  model: { size: 1200, contrast: 20 },
  array: { layout: "regular", aperture: 2400 },
  general: { periods: [0.5] },
  map: { sources: 40, grid: 75 },
} satisfies Experiment;

export const METHOD_LESSONS: Lesson[] = [
  {
    id: "anisotropy",
    title: "Anisotropy, true and false",
    experiment: CABLES,
    introduction:
      "Waves cross each cell from many sides. If their velocity peaks twice round the compass, the cell is called anisotropic, and gets a tick along its fast direction. This checkerboard lies under north-south cables 300 m apart, and is the same in every direction.",
    question: "Why does the 2-psi fit find anisotropy?",
    answers: [
      "Waves that cross the cables see the squares blurred, and waves along them do not.",
      "A checkerboard is itself anisotropic.",
      "The times are too noisy.",
    ],
    right: 0,
    explain: (measured) =>
      `Across a gap of 300 m the spline can only give an average slope, so the velocity seems to depend on direction: by ${measured("two_psi")} here, with no noise at all. The error changes its sign from place to place, so the elliptical fit, which is smooth, keeps only ${measured("elliptical")}. A 1-psi term as large as the anisotropy gives the game away, for no ground has one.`,
    further: { label: "a true ring of 4%, which the same smoothing weakens", change: { model: { model: "ring" } } },
  },
  {
    id: "rays",
    title: "Straight against bent rays",
    experiment: STRONG,
    introduction:
      "The squares are up to 20% fast and slow, and the times are exact. The first map assumes that each wave went straight from station to station. The other two follow the wavefronts, wherever they go.",
    question: "What do straight rays do to the squares?",
    answers: ["They widen the slow ones.", "They widen the fast ones.", "They turn them."],
    right: 1,
    explain: (measured) =>
      `A real ray bends round slow ground and through fast, and so always arrives before the straight one would. Straight rays can only explain that by more fast ground, and err by ${measured("straight_rms")} against ${measured("eikonal_rms")} for eikonal. The error grows as the square of the contrast. In return, straight rays need no dense array.`,
    further: { label: "a contrast of 3%", change: { model: { ...STRONG.model, contrast: 3 } } },
  },
];
