"""Prints disba's phase velocities of modes 0 to 2 (m/s) for each case in FOLDER/cases.json.

A case names a model CSV, a wave and ascending periods. With "scan", the roots come from a dense scan of disba's
Dunkin determinant, in place of its own search, which can step over close ones.
"""

import json
import sys
from pathlib import Path

import numba
import numpy as np
from disba import DispersionError, PhaseDispersion
from disba._cps._surf96 import dltar

MODES = 3


@numba.njit
def scan(period, thickness, vp, vs, density, equation, velocities):
    omega, water, work = 2 * np.pi / period, 0 if vs[0] == 0 else -1, np.empty((5, 5))
    roots, before = [], 0.0
    for index, velocity in enumerate(velocities):
        value = dltar(omega / velocity, omega, thickness, vp, vs, density, equation, water, work)
        if value * before < 0:
            roots.append(500 * (velocity + velocities[index - 1]))
        if len(roots) == MODES:
            break
        before = value
    return roots


def roots_of(folder, case):
    table = np.genfromtxt(folder / case["model"], delimiter=",", names=True)
    shear = "vsh_m_s" if case["wave"] == "love" else "vsv_m_s"
    model = [np.atleast_1d(table[name]) / 1e3 for name in ("thickness_m", "vp_m_s", shear, "density_kg_m3")]
    periods = np.array(case["periods"], dtype=float)
    if case["scan"]:
        vp, vs = model[1:3]
        velocities = np.geomspace(0.6 * np.where(vs > 0, vs, vp).min(), vs[-1], 15_000)
        return [list(scan(period, *model, 1 if case["wave"] == "love" else 2, velocities)) for period in periods]
    solver = PhaseDispersion(*model, algorithm="dunkin", dc=0.0005)
    curves = []
    for count in range(len(periods), 0, -1):
        try:
            curves = [solver(periods[:count], mode=mode, wave=case["wave"]) for mode in range(MODES)]
            break
        except DispersionError:
            pass  # At the longest period, the fundamental lies within one step of the cut-off.
    return [[1e3 * value for curve in curves for value in curve.velocity[curve.period == period]] for period in periods]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    print(json.dumps([roots_of(folder, case) for case in json.loads((folder / "cases.json").read_text())]))
