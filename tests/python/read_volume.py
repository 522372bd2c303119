"""Prints the shape of volume.nc in a folder, and one of its values, as xarray reads them."""

import json
import sys

import xarray

velocity = xarray.open_dataset(f"{sys.argv[1]}/volume.nc", engine="scipy").velocity
print(json.dumps({"sizes": dict(velocity.sizes), "value": float(velocity.sel(period=3, x=150, y=0))}))
