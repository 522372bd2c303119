import { useSignal } from "@preact/signals";
import type { ExperimentRequest } from "../generated/api";
import { ExportList } from "../ui/ExportList";
import { isUnlinkable, shareableAddress } from "./address";
import { definition, finished, isSaveable, running, save } from "./state";

export function Exports() {
  const last = finished.value;
  const isGeographic = last?.experiment.stations?.some((station) => "lon" in station) ?? false;
  const hasCurve = last?.view.panels.some(({ id }) => id.endsWith("-curve")) ?? false;
  const offers: [string, string, ExperimentRequest, boolean][] = [
    ["Map (NetCDF)", "for GMT and xarray", { action: "downloadMap", format: "netcdf" }, true],
    [
      "Map (GeoTIFF)",
      isGeographic ? "for GIS" : "needs longitudes",
      { action: "downloadMap", format: "geotiff" },
      isGeographic,
    ],
    ["Times (zip)", "with their stations", { action: "downloadPicks" }, true],
    ["Chart (CSV)", hasCurve ? "its points" : "this study has none", { action: "downloadCurve" }, hasCurve],
  ];
  return <ExportList offers={offers} isBusy={!isSaveable()} onPick={(action) => void save(action)} />;
}

export function CopyLink() {
  const copied = useSignal<unknown>(undefined);
  const copy = async () => {
    const [experiment, address] = [definition.value, await shareableAddress()];
    if (!address) return;
    try {
      await navigator.clipboard.writeText(address);
      copied.value = experiment;
    } catch {
      // The browser may refuse the clipboard, or have none.
      prompt("Copy this link", address);
    }
  };
  return (
    <button class="tool" aria-live="polite" disabled={running.value || isUnlinkable.value} onClick={() => void copy()}>
      {copied.value === definition.value ? "Link copied" : "Copy link"}
    </button>
  );
}
