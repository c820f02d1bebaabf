"""How soon the command answers when there is nothing to solve."""

import subprocess
import sys
import time

_REPEATS = 7


def command_seconds(*arguments: str) -> float:
    """The least wall time of `python ARGUMENTS`."""
    times = []
    for _ in range(_REPEATS):
        started = time.perf_counter()
        subprocess.run([sys.executable, *arguments], capture_output=True, check=False)
        times.append(time.perf_counter() - started)
    return min(times)
