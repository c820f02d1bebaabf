"""Workers on Dask distributed: a cluster of our own on loopback, or somebody's scheduler."""

from __future__ import annotations

import logging
import signal
import sys
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from tempfile import TemporaryDirectory
from uuid import uuid4

from joblib import cpu_count

from cosim.studies.jobs import Job, Outcome, perform
from groundwork.errors import InputError

try:
    import dask
    from distributed import Client, Future, KilledWorker, LocalCluster, wait
    from distributed.comm.core import CommClosedError
except ImportError:
    raise InputError('a sweep needs Dask. Install it with: pip install "vpp-cosim[dask]"') from None

log = logging.getLogger(__name__)

_LOOPBACK = "127.0.0.1"
_LOOK_FOR_WORKERS_SECONDS = 1.0
_CONNECT_SECONDS = 10
_LOCAL_SETTINGS: dict[str, object] = {
    # Dask serves HTTP even without a dashboard. This leaves it nothing to serve.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # A worker in a long solve may be silent, and one that is sampled is slower.
    "distributed.scheduler.worker-ttl": None,
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
}


def on_dask(
    jobs: Sequence[Job], workers: int | None = None, scheduler: str | None = None
) -> Generator[Outcome, None, None]:
    """Perform jobs on a scheduler's workers, or on so many local ones: by default, one for each core."""
    cluster = _connected(scheduler) if scheduler else _local(min(workers or cpu_count(), len(jobs)))
    with _without_dask_log(), cluster as client:
        try:
            yield from _outcomes(client, jobs)
        except (CancelledError, CommClosedError):
            raise ConnectionError("the scheduler was lost, or cancelled a run") from None


def _outcomes(client: Client, jobs: Sequence[Job]) -> Iterator[Outcome]:
    waiting, warned = deque(jobs), False
    running: dict[Future[Outcome], str] = {}
    while waiting or running:
        if client.status != "running":
            raise CancelledError
        count = len(client.nthreads())
        if not count and not warned:
            log.warning("the scheduler has no workers; waiting for one.")
            warned = True
        # One job for each worker, so that the scheduler never holds a copy of the inputs for every run.
        while waiting and len(running) < max(count, 1):
            job = waiting.popleft()
            running[client.submit(perform, job, key=f"cosim-{uuid4().hex}")] = job.folder
        with suppress(TimeoutError):
            wait(list(running), _LOOK_FOR_WORKERS_SECONDS, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            if outcome := _outcome(future, running[future]):
                del running[future]
                yield outcome


def _outcome(future: Future[Outcome], folder: str) -> Outcome | None:
    """None if the result died with its worker. The scheduler then has it made again."""
    if future.status != "error":
        with suppress(TimeoutError):
            return future.result(_CONNECT_SECONDS)
        return None
    error = future.exception()
    if isinstance(error, KilledWorker):
        return Outcome(folder, error="every worker that tried this run died, perhaps for want of memory")
    return Outcome(folder, error=f"the worker could not start the run: {type(error).__name__}: {error}")


@contextmanager
def _without_dask_log() -> Iterator[None]:
    """What matters of Dask's troubles reaches the user as an outcome or an error."""
    dask_log = logging.getLogger("distributed")
    level = dask_log.level
    dask_log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        dask_log.setLevel(level)


@contextmanager
def _connected(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers there ({error})") from None
    with client:
        yield client


@contextmanager
def _local(workers: int) -> Iterator[Client]:
    with ExitStack() as opened:
        scratch = opened.enter_context(TemporaryDirectory(prefix="cosim-"))
        opened.enter_context(dask.config.set({**_LOCAL_SETTINGS, "temporary-directory": scratch}))
        with _deaf_to_ctrl_c():
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
                memory_limit=None,
                silence_logs=logging.CRITICAL,
            )
            opened.enter_context(cluster)
        yield opened.enter_context(Client(cluster))


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. Those started here never hear it, and we stop them."""
    if sys.platform == "win32":
        yield
        return
    # Starting the tracker unblocks the signal, so that must be over.
    resource_tracker.ensure_running()
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
