"""Prints, as JSON, what other readers find in each file under data/formats, and so what Phasefront must do with it."""

import json
import struct
import sys
from pathlib import Path

import h5py
import numpy as np
import obspy
from obspy.geodetics import gps2dist_azimuth
from obspy.io.sac import SACTrace

ROOT = Path(sys.argv[1])
Description = dict[str, object]


def correlation(samples: np.ndarray, interval: float, first_lag: float, stations: dict[str, list[float]]) -> Description:
    """The first of `stations` is the source."""
    return {"samples": samples.tolist(), "lags": [interval, first_lag], "stations": stations, "source": next(iter(stations))}


def sac_correlation(path: Path) -> Description:
    sac = SACTrace.read(path)
    network = "DK" if path.parent.name == "msnoise-tomo" else sac.knetwk
    places = [[sac.evlo, sac.evla], [sac.stlo, sac.stla]]
    if path.parent.name == "msnoise-tomo":
        # NRS is Narsarsuaq, at 61 N.
        places.reverse()
    return correlation(sac.data, sac.delta, sac.b, {f"{network}.{sac.kevnm}": places[0], f"{network}.{sac.kstnm}": places[1]})


def sac_record(path: Path) -> Description:
    content = path.read_bytes()
    if content.isascii() and b"\0" not in content:
        # ObsPy cannot read version 7 as text, and the layout is plain.
        lines = content.splitlines(keepends=True)
        numbers = b"".join(lines[:22]).split()
        interval, begin, count = float(numbers[0]), float(numbers[5]), int(numbers[79])
        samples = np.array(b"".join(lines[30:]).split()[:count], dtype=float)
        names_at, has_event = len(b"".join(lines[:22])), lines[22][8:14] != b"-12345"
    else:
        sac = SACTrace.read(path)
        interval, begin, samples, names_at, has_event = sac.delta, sac.b, sac.data, 440, sac.kevnm is not None
    if len(samples) == 0:
        return {"refused": "no samples"}
    return {
        "refused": "record of an event" if has_event else "record from one station",
        "patches": [[names_at, list(b"B       A               ")]],
        "samples": samples.tolist(),
        "lags": [interval, begin],
    }


def segy(path: Path) -> Description:
    is_su = ".su" in path.name
    stream = obspy.read(path, format="SU" if is_su else "SEGY")
    header = stream[0].stats["su" if is_su else "segy"].trace_header
    companion = path.with_name(path.name + ".npy")
    samples = np.load(companion).ravel() if companion.exists() else stream[0].data
    places = [header[f"{end}_coordinate_{axis}"] for end in ("source", "group") for axis in "xy"]
    fields = struct.pack(f"{header.endian}h4ih", 1, 0, 0, 100, 0, 1)
    described: Description = {
        "patches": [[70 if is_su else 3670, list(fields)]],
        "samples": samples.tolist(),
        "lags": [stream[0].stats.delta, header.delay_recording_time / 1000],
    }
    if abs(header.scalar_to_be_applied_to_all_coordinates) not in (0, 1, 10, 100, 1000, 10000):
        return described | {"refused": "not a power of ten"}
    if any(places) and places[:2] == places[2:]:
        return described | {"refused": "same station"}
    return described | ({} if any(places) else {"refused": "no source and group coordinates"})


def miniseed2(path: Path) -> Description:
    stream = obspy.read(path, format="MSEED")
    assert len({trace.stats.station for trace in stream}) == 1 and stream[0].stats.starttime.year > 1970
    return {"refused": "record from one station"}


def miniseed3(path: Path) -> Description:
    record = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))[0]
    if record["SampleCount"] == 0:
        return {"refused": "no samples"}
    return {"refused": "holds text" if record["EncodingFormat"] == 0 else "record from one station"}


def station_xml(path: Path) -> Description:
    inventory = obspy.read_inventory(path)
    stations = {f"{net.code}.{station.code}": [station.longitude, station.latitude] for net in inventory for station in net}
    return {"stations": stations} if stations else {"refused": "no station"}


def asdf(path: Path) -> Description:
    source, receiver = path.stem.split("_")
    if source == receiver:
        return {"refused": "same station"}
    stack = h5py.File(path)["AuxiliaryData/Allstack_linear/ZZ"]
    values = {key: float(stack.attrs[key]) for key in ("dt", "maxlag", "lonS", "latS", "lonR", "latR")}
    stations = {source: [values["lonS"], values["latS"]], receiver: [values["lonR"], values["latR"]]}
    return correlation(stack[:], values["dt"], -values["maxlag"], stations)


def yao(path: Path) -> Description:
    lags, forward, backward = np.loadtxt(path, skiprows=2).T
    stations = dict(zip(path.stem.removeprefix("Z.").split("-"), np.loadtxt(path, max_rows=2).tolist()))
    return correlation(np.concatenate([backward[:0:-1], forward]), lags[1], -lags[-1], stations)


def first_of_each(rows: list[list[float]]) -> list[list[float]]:
    return list({tuple(row[:5]): row for row in reversed(rows)}.values())


def kaestle(path: Path) -> Description:
    periods = [float(word) for word in path.read_text().splitlines()[2].split()[2:]]
    rows = [
        [period, row[1], row[0], row[3], row[2], time]
        for row in np.loadtxt(path).tolist()
        for period, time in zip(periods, row[4:])
        if np.isfinite(time)
    ]
    return {"times": first_of_each(rows)}


def dsurftomo(path: Path) -> Description:
    settings, data = "dsurftomo/DSurfTomo.in", "dsurftomo/surfdataTB.dat"
    periods = np.loadtxt(ROOT / settings, skiprows=14, max_rows=1)
    rows = []
    for block in (ROOT / data).read_text().split("#")[1:]:
        (lat, lon, index, _, _), *receivers = ([float(word) for word in line.split()] for line in block.strip().splitlines())
        for to_lat, to_lon, velocity in receivers:
            time = gps2dist_azimuth(lat, lon, to_lat, to_lon)[0] / (1000 * velocity)
            rows.append([periods[int(index) - 1], lon, lat, to_lon, to_lat, time])
    return {"times": first_of_each(rows), "with": data if path.suffix == ".in" else settings}


def describe(path: Path) -> Description:
    if path.suffix == ".npy":
        return {"refused": "NumPy array"}
    if path.suffix == ".json" or (path.parent.name == "ciei-aftan" and path.suffix != ".SAC"):
        return {"refused": "not a correlation or a known table"}
    readers = {
        "ciei-aftan": sac_correlation,
        "ciei-style": sac_correlation,
        "dsurftomo": dsurftomo,
        "fdsn-mseed3": miniseed3,
        "kaestle": kaestle,
        "msnoise-tomo": sac_correlation,
        "noisepy": asdf,
        "obspy-mseed2": miniseed2,
        "obspy-sac": sac_record,
        "obspy-segy": segy,
        "obspy-stationxml": station_xml,
        "pysmo-sac-v7": sac_record,
        "yao-2col": yao,
    }
    return readers[path.parent.name](path)


json.dump({path.relative_to(ROOT).as_posix(): describe(path) for path in sorted(ROOT.glob("*/*"))}, sys.stdout)
