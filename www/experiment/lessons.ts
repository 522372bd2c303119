/** The guided lessons. Each must finish within seconds on two cores, and tests/lessons.spec.ts checks what each claims. */

import type { Experiment } from "../generated/api";
import type { Lesson } from "./guide";
import { METHOD_LESSONS } from "./methodLessons";

const LENS = {
  study: { study: "wavefield", shown_source: "S0305" },
  model: { model: "lens", size: 800, contrast: 15 },
  array: { layout: "regular", aperture: 2400 },
  general: { periods: [0.7] },
  map: { sources: 24, grid: 25, max_distance: 2600 },
} satisfies Experiment;

const NOISY = {
  study: { study: "stacking" },
  model: { size: 800 },
  array: { layout: "regular", aperture: 2000 },
  general: { periods: [1] },
  simulation: { time_noise: 0.01 },
  map: { sources: 128, grid: 50, smoothing: 0 },
} satisfies Experiment;

const WAVES = {
  study: { study: "comparison" },
  model: { size: 800 },
  simulation: { physics: "waves" },
  map: { sources: 40 },
} satisfies Experiment;

const UNIFORM = {
  study: { study: "tension" },
  model: { model: "constant" },
  array: { layout: "cables", spacing: 100, removed_cables: [4] },
  general: { periods: [0.7], preset: "mordret2013" },
  map: { sources: 48, min_sources: 3, tension: 0.07 },
} satisfies Experiment;

const BOARDS = {
  study: { study: "sizes", sizes: [350, 500, 700, 1000, 1400] },
  model: { size: 700 },
  array: { layout: "cables", spacing: 100, removed_cables: [4] },
  general: { periods: [1] },
  map: { sources: 48 },
} satisfies Experiment;

export const LESSONS: Lesson[] = [
  {
    id: "wavefront",
    title: "From wavefront to velocity",
    experiment: LENS,
    introduction:
      "The starred station sends a wave across a slow patch. Every other station notes when a crest passes, and a smooth surface is drawn through those times. Its contour lines are the wavefronts.",
    question: "What do the wavefronts do inside the slow patch?",
    answers: ["They spread apart.", "They crowd together.", "They keep their spacing, and only fade."],
    right: 1,
    explain: (measured) =>
      `A slow wave covers less ground in the same time, so the time surface is steeper there. Its slope is 1 / velocity: the eikonal equation. Nothing is inverted, yet this one source maps the ground that it reaches to ${measured("single_rms")}.`,
    further: { label: "full waves in place of rays", change: { simulation: { physics: "waves" } } },
  },
  {
    id: "stack",
    title: "Why stack?",
    experiment: NOISY,
    introduction:
      "Each time now has a random error of 10 ms, and nothing is smoothed. A slope magnifies such errors, so the map from one source is mostly speckle. But every station can be a source.",
    question: "What do four times as many sources do to the error?",
    answers: ["They leave it as it is.", "They cut it to a quarter.", "They roughly halve it."],
    right: 2,
    explain: (measured) =>
      `Independent errors average away as the square root of their number: here from ${measured("single_rms")} for one source to ${measured("rms")} for 128. That is a little less than the rule promises, because stacking cannot remove an error that the sources share.`,
    further: { label: "automatic smoothing as well", change: { map: { ...NOISY.map, smoothing: null } } },
  },
  {
    id: "eikonal",
    title: "When eikonal fails",
    experiment: { ...WAVES, array: { layout: "regular", aperture: 2400 }, general: { periods: [1.5] } },
    introduction:
      "These are full waves, 600 m long, crossing squares 400 m wide. Stations stand every 100 m and there is no noise. Still, the eikonal map is wrong in a regular pattern.",
    question: "Why does eikonal miss what Helmholtz gets?",
    answers: [
      "Waves this long do not follow rays, and their amplitudes tell by how much.",
      "Eikonal uses fewer stations.",
      "Helmholtz stacks more sources.",
    ],
    right: 0,
    explain: (measured) =>
      `Both use the same times. But a wave as long as the anomalies is scattered by them, so the slope of its time is no longer 1 / velocity. The curvature of its amplitude supplies the missing term, and the error falls from ${measured("eikonal_rms")} to ${measured("helmholtz_rms")}. The term grows with the period.`,
    further: { label: "short waves of 0.6 s", change: { general: { periods: [0.6] } } },
  },
  {
    id: "helmholtz",
    title: "When Helmholtz cannot help",
    experiment: { ...WAVES, array: { layout: "cables" }, general: { periods: [1] } },
    introduction:
      "The same checkerboard, with waves of 1 s. Now the sensors lie on cables 300 m apart, as on a seabed. Compare the two errors, and look for stripes along the cables.",
    question: "Why is Helmholtz no better here?",
    answers: [
      "There are too few sensors along each cable.",
      "The amplitudes are too noisy.",
      "The gaps between the cables hide how the amplitude curves.",
    ],
    right: 2,
    explain: (measured) =>
      `The correction is a second derivative, which needs several stations across each bump of the amplitude, in every direction. Between cables the spline can only guess, for times and amplitudes alike. So even with no noise, eikonal errs by ${measured("eikonal_rms")} and Helmholtz by ${measured("helmholtz_rms")}.`,
    further: {
      label: "as many sensors, on cables 150 m apart",
      change: { array: { layout: "cables", cable_spacing: 150, spacing: 100 } },
    },
  },
  {
    id: "artefacts",
    title: "Interpolation artefacts",
    experiment: UNIFORM,
    introduction:
      "The ground is 400 m/s everywhere, the times are exact, and one western cable is missing. As in the paper, a spline in tension is drawn through the raw times. A perfect result would be blank.",
    question: "Where does the pattern in the first map come from?",
    answers: ["From noise in the times.", "From the spline, between the stations.", "From rays that bend."],
    right: 1,
    explain: (measured) =>
      `Times from a point make a cone, which no spline follows exactly across a gap or at an edge. The wrong slopes print the array onto the map: ${measured("rms")} here, and ${measured("best_rms")} at the best tension. Distrust any anomaly that lines up with the stations. The automatic preset subtracts the cone first.`,
    further: {
      label: "the automatic preset",
      change: { study: {}, general: { periods: [0.7] }, map: { sources: 48 } },
    },
  },
  {
    id: "checkerboard",
    title: "Reading a checkerboard",
    experiment: BOARDS,
    introduction:
      "Sensors lie every 100 m on cables 300 m apart, and the map has cells of 50 m. Five checkerboards are recovered in turn. A size spans two squares, one fast and one slow.",
    question: "How narrow a square does most of this map recover?",
    answers: ["50 m: one cell.", "100 m: the sensor spacing.", "About 350 m: just over the cable spacing."],
    right: 2,
    explain: (measured) =>
      `Most of the map needs a size of ${measured("resolved_size")}, and a square is half of that. The widest spacing sets the limit, however fine the cells. And a checkerboard vouches only for its own pattern: this one lines up with the cables, which flatters the array.`,
    further: { label: "the same boards, turned by 45°", change: { model: { ...BOARDS.model, angle: 45 } } },
  },
  ...METHOD_LESSONS,
];
