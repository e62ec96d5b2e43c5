"""`misa solve` measured as a whole process."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

# Linux counts a child's memory from its parent's at the fork, so a small launcher stands between.
LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Process:
    objective: float
    seconds: float
    megabytes: float


def solved(file: Path, *options: object) -> Process:
    command = [sys.executable, "-m", "misa", "solve", str(file), "--json", *map(str, options)]
    output = subprocess.check_output([sys.executable, "-c", LAUNCHER, *command], text=True)
    result, usage = output.rstrip().rsplit("\n", 1)
    seconds, kibibytes = map(float, usage.split())
    return Process(json.loads(result)["objective"], seconds, kibibytes * 1024 / 1e6)
