"""Writes one correlation in the layouts of several correlation codes, each in a folder of its own."""

import io
import json
import sys
import tarfile
import zipfile
from pathlib import Path

import h5py
import numpy as np
import obspy
from obspy.io.sac import SACTrace
from obspy.io.segy.segy import SEGYTraceHeader

ROOT = Path(sys.argv[1])
# Whole numbers survive every sample format.
SAMPLES = np.random.default_rng(1).integers(-30000, 30000, 1201).astype(np.float32)
PLACES = {"evlo": -119.25, "evla": 34.75, "stlo": -117.5, "stla": 34.5}
PARAMETERS = {"dt": 0.025, "maxlag": 14, "comp": "EE", "lonS": -119.25, "latS": 34.75, "lonR": -117.5, "latR": 34.5}


def path(case: str, name: str, with_table: bool = False) -> str:
    file = ROOT / case / name
    file.parent.mkdir(parents=True, exist_ok=True)
    if with_table:
        (ROOT / case / "stations.csv").write_text("net,sta,lon,lat\nCI,AAA,-119.25,34.75\nCI,BBB,-117.5,34.5\n")
    return str(file)


def trace(kind: type = np.float32) -> obspy.Trace:
    return obspy.Trace(SAMPLES.astype(kind), {"sampling_rate": 40.0})


def write_sac() -> None:
    named = SACTrace(data=SAMPLES, delta=0.025, b=-15, kevnm="AAA", kstnm="BBB", **PLACES)
    named.write(path("seed2cor", "COR_CI.AAA_CI.BBB.SAC"))
    named.write(path("by-folder", "CI.AAA/CI.BBB.sac"))
    SACTrace(data=SAMPLES, delta=0.025, b=-15, **PLACES).write(path("noisepy-sac", "CI.AAA_CI.BBB_ZZ.SAC"), byteorder="big")
    for case, method in (("deflated", zipfile.ZIP_DEFLATED), ("stored", zipfile.ZIP_STORED)):
        with zipfile.ZipFile(path(case, "all.zip"), "w", method) as archive:
            archive.writestr("__MACOSX/x/._CI.AAA_CI.BBB.sac", b"\0\5\x16\7")
            with archive.open("x/CI.AAA_CI.BBB.sac", "w", force_zip64=True) as member:
                member.write(Path(path("seed2cor", "COR_CI.AAA_CI.BBB.SAC")).read_bytes())
    with tarfile.open(path("tar", "all.tgz"), "w:gz") as tar:
        tar.add(ROOT / "seed2cor", "long" * 40)


def write_msnoise() -> None:
    name = "STACKS/01/REF/ZZ/CI_AAA_CI_BBB"
    stack = trace()
    stack.stats.station, stack.stats.starttime = "CI_AAA:CI_BBB", -15
    stack.write(path("msnoise-sac", "CI_AAA_CI_BBB.SAC", True), format="SAC")
    for kind in (np.int16, np.int32, np.float32, np.float64):
        for side, order in (("big", ">"), ("little", "<")):
            encoding = kind.__name__.upper()
            file = path(f"msnoise-{encoding}-{side}", f"{name}.MSEED", True)
            trace(kind).write(file, format="MSEED", encoding=encoding, byteorder=order, reclen=512)
    for encoding in ("STEIM1", "STEIM2"):
        trace(np.int32).write(path(f"msnoise-{encoding}", f"{name}.MSEED", True), format="MSEED", encoding=encoding)


def write_noisepy() -> None:
    for version in ("earliest", "v108", "v110"):
        with h5py.File(path(f"asdf-{version}", "CI.AAA/CI.AAA_CI.BBB.h5"), "w", libver=version) as file:
            for name, sign in (("Allstack_linear/ZZ", 1), ("Allstack_linear/ZZ_R", -1), ("Allstack_auto/ZZ", -1)):
                options = {"compression": "gzip", "shuffle": True, "fletcher32": True, "maxshape": (None,)}
                file.create_dataset(f"AuxiliaryData/{name}", data=sign * SAMPLES, **options).attrs.update(PARAMETERS)
    rows = np.full((2, 1300), np.nan)
    rows[0], rows[1, : len(SAMPLES)] = 1, SAMPLES
    array = io.BytesIO()
    np.save(array, rows)
    metadata = [[component, "Allstack_linear", PARAMETERS] for component in ("TT", "ZZ")]
    members = {"array.npy": array.getvalue(), "params.json": json.dumps({"metadata": metadata}).encode()}
    with tarfile.open(path("noisepy-store", "CI.AAA/CI.BBB/2021_01_01T2021_02_01.tar.gz"), "w:gz") as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))


def write_segy() -> None:
    header = SEGYTraceHeader()
    header.scalar_to_be_applied_to_all_coordinates, header.coordinate_units = -100, 3
    header.source_coordinate_x, header.source_coordinate_y = -11925, 3475
    header.group_coordinate_x, header.group_coordinate_y = -11750, 3450
    header.delay_recording_time = -15000
    for side, order in (("big", ">"), ("little", "<")):
        for encoding, kind in ((1, np.float32), (2, np.int32), (3, np.int16), (5, np.float32)):
            pair = trace(kind)
            pair.stats.segy = pair.stats.su = {"trace_header": header}
            pair.write(path(f"segy-{encoding}-{side}", "pairs", True), format="SEGY", data_encoding=encoding, byteorder=order)
        pair.write(path(f"su-{side}", "pairs", True), format="SU", byteorder=order)


write_sac()
write_msnoise()
write_noisepy()
write_segy()
json.dump({"cases": sorted(case.name for case in ROOT.iterdir()), "samples": SAMPLES.tolist()}, sys.stdout)
