"""Running a job in a process of its own, so that its peak memory is its own."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from typing import Any


@dataclass(frozen=True)
class Measured:
    """A job's wall time after imports, its process's peak memory, and what it returned."""

    seconds: float
    peak_mib: float
    result: Any


def _timed(job: Callable[..., Any], arguments: tuple[Any, ...]) -> Measured:
    started = time.perf_counter()
    result = job(*arguments)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Measured(seconds, peak / 2 ** (20 if sys.platform == "darwin" else 10), result)


def measure(job: Callable[..., Any], *arguments: Any) -> Measured:
    """Run a module-level function in a new process."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_timed, job, arguments).result()


def typical(*calls: tuple[Any, ...]) -> list[Measured]:
    """For each job and its arguments, the run with the median result of three.

    The jobs take turns, so that a spell in which the machine is slow falls on all of them.
    """
    rounds = [[measure(*call) for call in calls] for _ in range(3)]
    return [sorted(runs, key=lambda run: run.result)[1] for runs in zip(*rounds, strict=True)]
