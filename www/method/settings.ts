/** Which of the map's settings belong to which method, and how they are kept from contradicting each other. */

import type { MapSettings } from "../generated/api";

type Name = keyof MapSettings;

const OF_RAYS: Name[] = ["ray_smoothing", "worst_misfits", "max_pairs", "min_rays", "checkerboard_size"];
const OF_WAVEFRONTS: Name[] = [
  "min_receivers",
  "max_gap",
  "tension",
  "tension_length",
  "spline_order",
  "smoothing",
  "amplitude_smoothing",
  "outlier_sigmas",
  "min_sources",
  "as_listed",
  "anisotropy",
];

/** The settings that have no effect beside `map`. A `study` may use methods other than the one that is set. */
export function unusedSettings({ method, anisotropy = "none" }: MapSettings, study?: string): Name[] {
  const groups: [boolean, Name[]][] = [
    [method === "straight" || study === "rays", OF_RAYS],
    [method !== "straight" || study === "rays", OF_WAVEFRONTS],
    [anisotropy !== "none" || study === "anisotropy", ["max_azimuth_gap"]],
    [anisotropy === "elliptical" || study === "anisotropy", ["anisotropy_smoothing"]],
    [anisotropy === "2psi", ["four_psi"]],
  ];
  return groups.flatMap(([isUsed, names]) => (isUsed ? [] : names));
}

/** Turns off what the method that was just chosen cannot do, since its control is about to be hidden. */
export function consistent(map: MapSettings): MapSettings {
  const anisotropy = map.method === "straight" && map.anisotropy ? "none" : map.anisotropy;
  return { ...map, ...(anisotropy && { anisotropy }), ...(map.four_psi && { four_psi: anisotropy === "2psi" }) };
}
