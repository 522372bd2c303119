"""Correlates records with ObsPy and SciPy, and prints the correlations by the names of their files.

In an empty folder it first writes three stations' records, in which only the headers tell how the sensors are turned.
"""

import itertools
import json
import sys
import warnings
from pathlib import Path

import numpy as np
import obspy
from obspy.core.inventory import Channel, Inventory, Network, Station
from obspy.geodetics import gps2dist_azimuth
from obspy.io.segy.segy import SEGYTraceHeader
from obspy.signal.rotate import rotate2zne, rotate_ne_rt
from scipy import signal

FOLDER = Path(sys.argv[1])
RATE, LAG, BAND = 5, 100, (0.1, 1.0)
START = obspy.UTCDateTime(2021, 3, 4, 5, 6, 7)
# So far north and apart that a path turns by ten degrees. Each has an azimuth and a dip for its three channels.
SITES = {
    "A": ((10.0, 75.0), [(0, -90), (20, 0), (110, 0)]),
    "B": ((20.0, 76.0), [(0, 90), (250, 0), (160, 0)]),
    "C": ((12.0, 73.0), [(0, -90), (0, 0), (90, 0)]),
}
warnings.simplefilter("ignore")


def windows(samples: np.ndarray, seconds: int) -> np.ndarray:
    """Detrended, tapered and filtered, each with room for the lags."""
    cut = samples[: len(samples) // (seconds * RATE) * seconds * RATE].reshape(-1, seconds * RATE)
    taper = signal.windows.tukey(cut.shape[1], 0.1)
    padded = np.pad(signal.detrend(cut) * taper / np.linalg.norm(taper), ((0, 0), (1000, 1000)))
    corners = [BAND[0] / 1.25, *BAND, BAND[1] * 1.25]
    gain = np.sin(np.pi / 2 * np.interp(np.fft.rfftfreq(padded.shape[1], 1 / RATE), corners, [0, 1, 1, 0])) ** 2
    return np.fft.irfft(np.fft.rfft(padded) * gain)


def correlation(source: np.ndarray, receiver: np.ndarray, seconds: int) -> list[float]:
    both = list(zip(windows(source, seconds), windows(receiver, seconds)))
    mean = np.mean([signal.correlate(late, early) for early, late in both], axis=0)
    return mean[abs(signal.correlation_lags(len(both[0][0]), len(both[0][0]))) <= LAG * RATE].tolist()


def real() -> dict[str, list[float]]:
    stream = obspy.read(str(FOLDER / "*.SAC"))
    # Windows start when two stations record.
    start = sorted(trace.stats.starttime for trace in stream)[1]
    records = {}
    for trace in stream[::6]:
        trace.trim(start - 20, start + 14420, pad=True, fill_value=0, nearest_sample=False)
        trace.interpolate(RATE, method="lanczos", a=20, starttime=start, npts=14400 * RATE)
        records[f"NO.{trace.stats.station}"] = trace.data
    pairs = itertools.combinations(sorted(records), 2)
    return {f"{a}_{b}.ZZ.sac": correlation(records[a], records[b], 1800) for a, b in pairs}


def write(name: str, traces: list[obspy.Trace]) -> None:
    if name == "C":
        for trace in traces:
            trace.write(str(FOLDER / f"{trace.id}.sac"), format="SAC", byteorder=">")
    else:
        encoding = "STEIM1" if name == "A" else "STEIM2"
        obspy.Stream(traces).write(str(FOLDER / f"{name}.mseed"), format="MSEED", encoding=encoding, reclen=512)


def write_segy(name: str, samples: np.ndarray) -> None:
    """The vertical again, at a higher rate and in traces of ten minutes."""
    stream = obspy.Stream()
    level = samples[0]
    fine = (signal.resample_poly(samples - level, 8, 1, window=("kaiser", 9)) + level).astype(np.float32)
    for number, part in enumerate(fine.reshape(-1, 600 * 8 * RATE)):
        header = SEGYTraceHeader()
        header.group_coordinate_x, header.trace_identification_code = 1000 * (ord(name) - 64), 12
        stream += obspy.Trace(part, {"sampling_rate": 8 * RATE, "starttime": START + 600 * number})
        stream[-1].stats.segy = {"trace_header": header}
    stream.write(str(FOLDER.parent / f"{name}.sgy"), format="SEGY", data_encoding=1)


def invented() -> dict[str, list[float]]:
    random, stations, ground = np.random.default_rng(1), [], {}
    for name, ((lon, lat), axes) in SITES.items():
        # A flat window at each end, which is left out, keeps the others clear of the samples that resampling loses.
        # Zeros would be read as a gap.
        noise = random.integers(-5000, 5000, (3, 3560 * RATE), np.int32)
        counts = np.pad(noise, ((0, 0), (1820 * RATE,) * 2), constant_values=1)
        codes = ["BHZ", "BHN", "BHE"] if name == "C" else ["BHZ", "BH1", "BH2"]
        stats = {"network": "XX", "station": name, "sampling_rate": RATE, "starttime": START}
        write(name, [obspy.Trace(row, stats | {"channel": code}) for row, code in zip(counts, codes)])
        channels = [Channel(code, "", lat, lon, 0, 0, azimuth=az, dip=dip) for code, (az, dip) in zip(codes, axes)]
        stations.append(Station(name, lat, lon, 0, channels=channels))
        ground[name] = rotate2zne(*[value for row, axis in zip(counts, axes) for value in (row.astype(float), *axis)])
        write_segy(name, ground[name][0])
    Inventory([Network("XX", stations)]).write(str(FOLDER / "stations.xml"), format="STATIONXML")
    found, live = {}, slice(1800 * RATE, -1800 * RATE)
    for a, b in itertools.combinations(SITES, 2):
        _, azimuth, back_azimuth = gps2dist_azimuth(*SITES[a][0][::-1], *SITES[b][0][::-1])
        ends = [(ground[a], (azimuth + 180) % 360), (ground[b], back_azimuth)]
        source, receiver = [dict(zip("ZRT", (z, *rotate_ne_rt(n, e, back)))) for (z, n, e), back in ends]
        for first, second in itertools.product("ZRT", repeat=2):
            found[f"XX.{a}_XX.{b}.{first}{second}.sac"] = correlation(source[first][live], receiver[second][live], 1800)
    return found


print(json.dumps(real() if any(FOLDER.iterdir()) else invented()))
