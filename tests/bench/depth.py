"""disba, as the peer of the depth benchmark and the maker of its maps. Prints JSON.

depth.py forward PERIODS   writes depth-model.csv, and times its fundamental mode at those periods
depth.py maps COLUMNS ROWS writes depth-maps.csv, and times one evaluation of a cell's 18 velocities
"""

import json
import sys
import time

import numpy as np
from disba import GroupDispersion, PhaseDispersion

PERIODS = {"rayleigh": np.arange(7, 17) / 10, "love": np.arange(8, 16) / 10}
FACES = np.linspace(70, 600, 13)
MIDDLES = (FACES[1:] + FACES[:-1]) / 2


def layers(top=350, channel=0, love_factor=1):
    """Water, 12 layers of a power law and a half-space, in km, km/s and g/cm3."""
    vs = top * ((MIDDLES + 1) ** 0.156 - 71**0.156 + 1) + channel * np.exp(-0.5 * ((MIDDLES - 185) / 45) ** 2)
    vp = 1.16 * np.append(vs, 850) / 1e3 + 1.36
    shear = np.append(vs * love_factor, 850) / 1e3
    return np.r_[0.07, np.diff(FACES) / 1e3, 0], np.r_[1.5, vp], np.r_[0, shear], np.r_[1.025, 1.74 * vp**0.25]


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def forward(periods):
    thickness, vp, vs, density = model = layers()
    table = 1e3 * np.c_[thickness, vp, vs, vs, density]
    np.savetxt("depth-model.csv", table, delimiter=",", header="thickness_m,vp_m_s,vsv_m_s,vsh_m_s,density_kg_m3")
    solvers = {"phase": PhaseDispersion(*model), "group": GroupDispersion(*model)}
    solvers["phase"](periods[:2])
    return {name: timed(lambda: solver(periods))[1] for name, solver in solvers.items()}


def maps(columns, rows):
    random, spent = np.random.default_rng(0), 0
    PhaseDispersion(*layers())(PERIODS["love"])
    with open("depth-maps.csv", "w") as out:
        print("period_s,x_m,y_m,velocity_m_s,sigma_m_s,wave", file=out)
        for y, x in 50 * np.array(list(np.ndindex(rows, columns))):
            top, channel = 350 + 20 * np.sin(x / 700) * np.cos(y / 500), 110 * (abs(0.8 * y - 0.6 * x + 2500) < 550)
            for wave, periods in PERIODS.items():
                model = layers(top, channel, np.where(MIDDLES < 220, 0.97, 1.1) if wave == "love" else 1)
                velocities, seconds = timed(lambda: 1e3 * PhaseDispersion(*model)(periods, wave=wave).velocity)
                spent += seconds
                for period, velocity in zip(periods, velocities * (1 + 0.01 * random.normal(size=len(periods)))):
                    print(f"{period},{x},{y},{velocity:.2f},{0.01 * velocity:.2f},{wave}", file=out)
    return {"evaluation": spent / (columns * rows)}


if __name__ == "__main__":
    if sys.argv[1] == "forward":
        print(json.dumps(forward(np.array(sys.argv[2].split(","), dtype=float))))
    else:
        print(json.dumps(maps(int(sys.argv[2]), int(sys.argv[3]))))
