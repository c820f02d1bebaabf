"""Workers on Dask distributed: a cluster of our own on loopback, or somebody's scheduler."""

import logging
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from tempfile import TemporaryDirectory
from uuid import uuid4

from joblib import cpu_count

from cosim.studies.jobs import Job, Outcome, perform
from groundwork.errors import InputError

try:
    import dask
    from distributed import Client, Future, KilledWorker, LocalCluster, wait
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
    with _connected(scheduler) if scheduler else _local(min(workers or cpu_count(), len(jobs))) as client:
        waiting, running, warned = deque(jobs), dict[Future[Outcome], str](), False
        while waiting or running:
            if client.status != "running":
                raise ConnectionError("the scheduler was lost")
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
    if future.cancelled():
        raise ConnectionError("the scheduler was lost, or cancelled a run")
    if future.status != "error":
        with suppress(TimeoutError):
            return future.result(_CONNECT_SECONDS)
        return None
    error = future.exception()
    if isinstance(error, KilledWorker):
        return Outcome(folder, error="every worker that tried this run died, perhaps for want of memory")
    return Outcome(folder, error=f"the worker could not start the run: {type(error).__name__}: {error}")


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
    with (
        TemporaryDirectory(prefix="cosim-") as scratch,
        dask.config.set({**_LOCAL_SETTINGS, "temporary-directory": scratch}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
            memory_limit=None,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client
