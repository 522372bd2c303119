"""The benchmark's continuous records, and their correlation with SciPy.

    noise.py write FOLDER STATIONS HOURS
    noise.py correlate FOLDER OUT
    noise.py compare OUT OUT

The peer does what `phasefront correlate` does, in single precision and on every core: it transforms each station's
window once, keeps the band's bins, and takes all cross-spectra as one matrix product for each bin.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

# Its threads only slow down products as small as these.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import obspy
from obspy.io.sac import SACTrace
from scipy import fft

RATE, DECIMATED, WINDOW, LAG, BAND = 50, 8, 300, 30, (0.2, 2.0)
PADDED = 360
CORES = int(os.environ.get("OMP_NUM_THREADS", os.cpu_count() or 1))
CORNERS = [BAND[0] / 1.25, *BAND, BAND[1] * 1.25]
BINS = np.arange(int(CORNERS[0] * PADDED) + 1, int(CORNERS[3] * PADDED) + 1)
GAIN = np.float32(np.sin(np.pi / 2 * np.interp(BINS / PADDED, CORNERS, [0, 1, 1, 0])) ** 2)
TIME = np.linspace(-1, 1, WINDOW * RATE, dtype=np.float32)
TAPER = np.sin(np.pi / 2 * np.minimum((1 - abs(TIME)) / 0.1, 1)) ** 2


def write(folder: Path, stations: int, hours: float) -> None:
    """Steim 2, with about 11 bits of noise: a wave that crosses the array, and each station's own."""
    random, count = np.random.default_rng(1), int(hours * 3600 * RATE)
    wave = random.integers(-400, 400, count + 1000, dtype=np.int32)
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(stations):
        samples = wave[50 * (number % 10) :][:count] + random.integers(-400, 400, count, dtype=np.int32)
        stats = {"station": f"S{number:03}", "channel": "BHZ", "sampling_rate": RATE, "starttime": 1.6e9}
        obspy.Trace(samples, stats).write(str(folder / f"S{number:03}.mseed"), format="MSEED", encoding="STEIM2")
    rows = [f"S{number:03},{400 * (number % 10)},{400 * (number // 10)}\n" for number in range(stations)]
    (folder / "stations.csv").write_text("name,x_m,y_m\n" + "".join(rows))


def to_time(spectra: np.ndarray, workers: int) -> np.ndarray:
    whole = np.zeros((len(spectra), PADDED * DECIMATED // 2 + 1), np.complex64)
    whole[:, BINS[0] : BINS[-1] + 1] = spectra
    return fft.irfft(whole, workers=workers)


def transform(path: Path) -> np.ndarray:
    """Each window's spectrum; zero where it holds a burst."""
    samples = obspy.read(path, format="MSEED")[0].data
    windows = samples[: len(samples) // len(TIME) * len(TIME)].reshape(-1, len(TIME)).astype(np.float32)
    windows -= windows.mean(axis=1, keepdims=True)
    windows -= np.outer(np.einsum("wt,t->w", windows, TIME / np.square(TIME).sum()), TIME)
    windows *= TAPER
    spectra = fft.rfft(windows, PADDED * RATE)[:, BINS] * GAIN
    power = to_time(spectra, 1)[:, : WINDOW * DECIMATED] ** 2
    usual = np.median(power.reshape(len(power), 16, -1).mean(axis=2), axis=1)
    return spectra * (power.max(axis=1) < 100 * usual)[:, None]


def save(job: tuple[Path, list[tuple[str, str]], np.ndarray]) -> None:
    folder, pairs, correlations = job
    trace = SACTrace(delta=1 / DECIMATED, b=-LAG, kcmpnm="ZZ", npts=correlations.shape[1], data=correlations[0])
    for (trace.kevnm, trace.kstnm), trace.data in zip(pairs, correlations):
        trace.write(str(folder / f"{trace.kevnm}_{trace.kstnm}.ZZ.sac"), flush_headers=False)


def correlate(folder: Path, out: Path) -> None:
    paths = sorted(folder.glob("*.mseed"))
    out.mkdir(exist_ok=True)
    with ProcessPoolExecutor(CORES) as pool:
        by_station = np.stack(list(pool.map(transform, paths)))
        spectra = np.ascontiguousarray(by_station.transpose(2, 0, 1))
        used = np.float32(by_station.any(axis=2))
        sources, receivers = np.triu_indices(len(paths), 1)
        cross = (spectra.conj() @ spectra.transpose(0, 2, 1))[:, sources, receivers].T
        scale = DECIMATED / RATE / np.square(TAPER).sum() / (used @ used.T)[sources, receivers]
        lags = to_time(cross, CORES)[:, np.arange(-LAG * DECIMATED, LAG * DECIMATED + 1)] * np.float32(scale)[:, None]
        pairs = [(paths[a].stem, paths[b].stem) for a, b in zip(sources, receivers)]
        list(pool.map(save, [(out, pairs[core::CORES], np.ascontiguousarray(lags[core::CORES])) for core in range(CORES)]))


def compare(first: Path, second: Path) -> None:
    """Prints the largest RMS difference of some of the pairs, over their RMS."""
    both = [[SACTrace.read(folder / path.name).data for folder in (first, second)] for path in sorted(first.glob("*.sac"))[::97]]
    print(max(np.linalg.norm(a - b) / np.linalg.norm(a) for a, b in both))


if __name__ == "__main__":
    action, folder, *rest = sys.argv[1:]
    if action == "write":
        write(Path(folder), int(rest[0]), float(rest[1]))
    else:
        {"correlate": correlate, "compare": compare}[action](Path(folder), Path(rest[0]))
