"""The period, x, y and velocity of every resolved cell of volume.nc, as SciPy reads them."""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.io import netcdf_file

with netcdf_file(Path(sys.argv[1]) / "volume.nc", mmap=False) as file:
    velocity = file.variables["velocity"]
    periods, ys, xs = (file.variables[name][:] for name in velocity.dimensions)
    cells = np.argwhere(np.isfinite(velocity[:]))
    print(json.dumps([[float(v) for v in (periods[k], xs[i], ys[j], velocity[k, j, i])] for k, j, i in cells]))
