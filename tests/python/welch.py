"""The change, scatter and p-value of each cell of the maps in before/ and after/, by NumPy and SciPy."""

import json
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.stats import ttest_ind


def velocities(folder: Path) -> dict[tuple[float, float], list[float]]:
    cells = defaultdict(list)
    for path in folder.glob("*.csv"):
        for row in np.genfromtxt(path, delimiter=",", names=True):
            cells[row["y_m"], row["x_m"]].append(float(np.float32(row["velocity_m_s"])))
    return cells


before, after = (velocities(Path(sys.argv[1]) / name) for name in ("before", "after"))
rows = []
for cell in sorted(before.keys() & after.keys()):
    differences = np.subtract.outer(after[cell], before[cell])
    test = ttest_ind(after[cell], before[cell], equal_var=False)
    rows.append([differences.mean(), differences.std(ddof=1), test.pvalue])
print(json.dumps(rows))
