"""Straight-ray tomography with NumPy and SciPy's LSQR: the reference for the tests, and the benchmark's peer.

Reads rays.csv (x, y, x, y, time) and problem.json from a folder, and prints the velocities and the time of each step.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import lsqr

Array = NDArray[np.float64]
# Rays traced at once: few enough to stay in the cache.
BATCH = 2000


def ray_matrix(start: Array, end: Array, columns: int, rows: int) -> sparse.csr_matrix:
    """The length of each ray in each cell, from its sorted crossings with the cells' edges. Units are cells."""
    span = end - start
    first, crossed = np.floor(np.minimum(start, end)) + 1, np.abs(np.floor(end) - np.floor(start))
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = [
            (first[:, [axis]] + np.arange(crossed[:, axis].max()) - start[:, [axis]]) / span[:, [axis]] for axis in (0, 1)
        ]
    ends = np.broadcast_to([0.0, 1.0], start.shape)
    edges = np.sort(np.nan_to_num(np.hstack([ends, *shares]), nan=1.0).clip(0, 1), axis=1)
    widths = np.diff(edges, axis=1)
    ray, piece = np.nonzero(widths > 1e-9)
    width = widths[ray, piece]
    middle = edges[ray, piece] + width / 2
    column, row = ((start[ray, axis] + middle * span[ray, axis]).astype(np.int32) for axis in (0, 1))
    starts = np.concatenate([[0], np.bincount(ray, minlength=len(start)).cumsum()])
    lengths = width * np.hypot(*span.T)[ray]
    return sparse.csr_matrix((lengths, row * columns + column, starts), shape=(len(start), columns * rows))


def between_rays(crossed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    inside = np.ones_like(crossed)
    for axis in (0, 1):
        inside &= np.logical_or.accumulate(crossed, axis)
        inside &= np.flip(np.logical_or.accumulate(np.flip(crossed, axis), axis), axis)
    return inside


def laplacian(inside: NDArray[np.bool_]) -> sparse.csr_matrix:
    """Over the cells that are inside, with no flux through their edge."""
    rows, columns = inside.shape
    along_x, along_y = (sparse.diags([1.0, 1.0], [-1, 1], shape=(count, count)) for count in (columns, rows))
    cells = np.flatnonzero(inside)
    neighbours = sparse.kronsum(along_x, along_y).tocsr()[cells][:, cells]
    return neighbours - sparse.diags(np.ravel(neighbours.sum(axis=1)))


def invert(rays: Array, problem: dict[str, Any]) -> dict[str, Any]:
    grid = problem["grid"]
    step, columns, rows = grid["step"], grid["columns"], grid["rows"]
    began = time.process_time()
    origin = np.array([grid["origin"]["x"], grid["origin"]["y"]])
    start, end = ((rays[:, part] - origin) / step + 0.5 for part in (slice(0, 2), slice(2, 4)))
    batches = (slice(first, first + BATCH) for first in range(0, len(rays), BATCH))
    matrix = sparse.vstack([ray_matrix(start[part], end[part], columns, rows) for part in batches], format="csr")
    coverage = np.ravel(matrix.sum(axis=0))
    inside = between_rays(coverage.reshape(rows, columns) > 0)
    weight = 2 * coverage[inside.ravel()].mean() / (2 * np.pi * step / problem["smoothing"]) ** 5
    system = sparse.vstack([matrix[:, np.flatnonzero(inside)], np.sqrt(weight) * laplacian(inside)], format="csr")
    built = time.process_time()

    distances = np.hypot(*(end - start).T)
    slowness = np.mean(rays[:, 4] / distances)
    right_side = np.concatenate([rays[:, 4] / slowness - distances, np.zeros(inside.sum())])
    model, _, iterations, *_ = lsqr(system, right_side, atol=problem["tolerance"], btol=problem["tolerance"])
    velocity = np.zeros(columns * rows)
    velocity[inside.ravel()] = step / (slowness * (1 + model))
    seconds = {"building": built - began, "solving": time.process_time() - built}
    return {"velocity": velocity.tolist(), "iterations": int(iterations), **seconds}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    listed = np.loadtxt(folder / "rays.csv", delimiter=",")
    print(json.dumps(invert(listed, json.loads((folder / "problem.json").read_text()))))
