import type { MapsRequest } from "../generated/api";
import { ExportList } from "../ui/ExportList";
import { downloadFile } from "./running";
import { files, finished, isMeasured, review, runs, survey } from "./state";

export function Exports() {
  const last = finished.value;
  const isLocal = review.value?.report.geographic === false;
  const offers: [string, string, MapsRequest, unknown][] = [
    ["Map (NetCDF)", "for GMT and xarray", { action: "downloadMap", format: "netcdf" }, last],
    [
      "Map (GeoTIFF)",
      isLocal ? "needs longitudes" : "for GIS",
      { action: "downloadMap", format: "geotiff" },
      last && !isLocal,
    ],
    [
      "Times (CSV)",
      "with every rejection",
      { action: "downloadPicks", survey: last?.survey ?? survey.value },
      isMeasured.value,
    ],
    ["Stations (CSV)", "as they were located", { action: "downloadStations" }, isMeasured.value],
    ["Recipe", "for the command line", { action: "downloadRecipe" }, last && files.value.length > 0],
  ];
  return <ExportList offers={offers} isBusy={runs.value > 0} onPick={(action) => void downloadFile(action)} />;
}
