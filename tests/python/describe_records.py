"""Prints what ObsPy, or the FDSN's reference JSON, says that each sample of continuous data holds."""

import json
import sys
import warnings
from pathlib import Path

import obspy

ROOT = Path(sys.argv[1])
warnings.simplefilter("ignore")


def describe(path: Path) -> list[dict[str, object]]:
    if path.suffix == ".mseed3":
        record = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))[0]
        if record["SampleCount"] == 0 or record["EncodingFormat"] == 0:
            return []
        _, station, _, *channel = record["SID"].split("_")
        start = obspy.UTCDateTime(record["StartTime"]).timestamp
        found = [(station, "".join(channel), start, 1 / record["SampleRate"], record["Data"])]
    else:
        traces = obspy.read(path).sort()
        found = [(t.stats.station, t.stats.channel, t.stats.starttime.timestamp, t.stats.delta, t.data.tolist()) for t in traces]
    return [dict(zip(("station", "channel", "start", "interval", "samples"), one)) for one in found]


files = [*ROOT.glob("obspy-mseed2/*"), *ROOT.glob("fdsn-mseed3/*.mseed3"), ROOT / "obspy-sac/seism.sac"]
print(json.dumps({str(path.relative_to(ROOT)): describe(path) for path in files}))
