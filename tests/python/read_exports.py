"""Prints, as JSON, what outside readers find in the files that Phasefront wrote to a folder."""

import io
import json
import sys
import zipfile
from pathlib import Path

import obspy
import xarray


def at_centre(path: Path, **centre: float) -> list[float]:
    node = xarray.open_dataset(path).sel(centre, method="nearest")
    return [float(node[name]) for name in ("period", "velocity", "count")]


folder = Path(sys.argv[1])
sac = obspy.read(io.BytesIO(zipfile.ZipFile(folder / "pairs.zip").read("S000_S001.ZZ.sac")))[0]
names = [sac.stats.sac[key] for key in ("kevnm", "kstnm", "kcmpnm")]
numbers = [float(sac.stats.sac[key]) for key in ("evlo", "evla", "stlo", "stla", "b")]
segy = obspy.read(folder / "pairs.sgy", format="SEGY")[0]
header = segy.stats.segy.trace_header
divisor = -header.scalar_to_be_applied_to_all_coordinates
first_lag = header.delay_recording_time * header.scalar_to_be_applied_to_times / 1000
crowded = zipfile.ZipFile(folder / "crowded.zip")
last = crowded.namelist()[-1]
found = {
    "sac": [*names, *numbers, sac.stats.sampling_rate],
    "sac_samples": sac.data.tolist(),
    "segy": [header.source_coordinate_x / divisor, header.group_coordinate_x / divisor, first_lag, segy.stats.sampling_rate],
    "segy_samples": segy.data.tolist(),
    "crowded": [len(crowded.namelist()), last, len(crowded.read(last))],
    "local": at_centre(folder / "local.nc", x=0, y=0),
    "earth": at_centre(folder / "earth.nc", lon=117.5, lat=-31.8),
}
json.dump(found, sys.stdout)
