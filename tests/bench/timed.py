"""Runs a command, and prints its wall time (s), its peak memory (bytes) and its output as JSON."""

import json
import resource
import subprocess
import sys
import time

began = time.perf_counter()
printed = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True, check=True).stdout
seconds = time.perf_counter() - began
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps({"seconds": seconds, "memory": peak, "printed": printed}))
