"""One run as a message to a worker, and its answer. Neither refers to the other side's disk."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from joblib import Parallel, cpu_count, delayed

from cosim.origin import RELEASE, Origin
from cosim.scenario.schema import Scenario
from cosim.simulation import Simulation
from groundwork.errors import InputError, SolverError
from groundwork.tape import Tape, taping

# CVXPY and users' modules have global state, so a worker with several threads still takes runs in turn.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Job:
    """A scenario that has been checked, with all that it reads."""

    folder: str
    """Where its files belong, in the study's folder."""
    scenario: Scenario
    origin: Origin
    tape: Tape = field(repr=False)


@dataclass(frozen=True)
class Outcome:
    """A run's files by name, or why there are none."""

    folder: str
    files: dict[str, bytes] = field(default_factory=dict, repr=False)
    error: str | None = None
    warnings: tuple[str, ...] = ()


Workers = Callable[[Sequence[Job]], Generator[Outcome, None, None]]
"""Performs jobs, and yields their outcomes in any order. Closing it abandons the rest."""


class _Warnings(logging.Handler):
    """Keeps this thread's warnings for the client."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.said: dict[str, None] = {}
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.said[record.getMessage()] = None


def perform(job: Job) -> Outcome:
    """Run a job. Whatever goes wrong is its outcome, and stops no other."""
    if (release := job.origin.inputs.release) != RELEASE:
        return Outcome(job.folder, error=f"the worker has vpp-cosim {RELEASE}; install {release} there")
    warnings, files, error = _Warnings(), {}, None
    logging.getLogger().addHandler(warnings)
    try:
        with _ONE_AT_A_TIME, TemporaryDirectory() as scratch, taping(job.tape), redirect_stdout(sys.stderr):
            Simulation(job.scenario, job.origin).run(Path(scratch), report=False)
            files = {path.name: path.read_bytes() for path in Path(scratch).iterdir()}
    except (InputError, SolverError) as fault:
        error = str(fault)
    except Exception as fault:
        error = f"{type(fault).__name__}: {fault}"
    finally:
        logging.getLogger().removeHandler(warnings)
    return Outcome(job.folder, files, error, tuple(warnings.said))


def on_this_machine(jobs: Sequence[Job]) -> Generator[Outcome, None, None]:
    """A process for each core, without Dask."""
    pool = Parallel(
        min(cpu_count(), len(jobs)),
        return_as="generator_unordered",
        batch_size=1,
        initializer=_follow,
        initargs=(os.getpid(),),
    )
    try:
        yield from pool(delayed(perform)(job) for job in jobs)
    except BrokenExecutor:
        raise ChildProcessError("a worker died, perhaps for want of memory") from None


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows a launcher may stand between the two.
    if os.getppid() == parent:
        threading.Thread(target=watch, daemon=True).start()
