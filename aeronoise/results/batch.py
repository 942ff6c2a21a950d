"""Processing many airports and months behind one Executor: local processes, or a Dask cluster."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import ParamSpec, TypeVar

from aeronoise.results.queries import Results
from aeronoise.results.runtime import tune_process
from aeronoise.results.staleness import MonthTask, build_month
from noisecore.errors import AeronoiseError, as_known
from noisecore.language import msg
from noisecore.periods import Month

# Starting a process costs about as much as one month's work.
MIN_MONTHS_FOR_PROCESSES = 4
MAX_DEFAULT_WORKERS = 4
CONNECT_TIMEOUT_S = 15
_ATTEMPTS = 2
P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Outcome:
    task: MonthTask
    error: AeronoiseError | None


def run_tasks(tasks: Sequence[MonthTask], executor: Executor) -> Iterator[Outcome]:
    """Each month as it ends. One that fails, for whatever reason, stops no other."""
    futures = {executor.submit(build_month, task): task for task in tasks}
    try:
        for future in as_completed(futures):
            try:
                future.result()
            except Exception as error:
                yield Outcome(futures[future], as_known(error))
            else:
                yield Outcome(futures[future], None)
    finally:
        for future in futures:
            future.cancel()


def prepare_tracks(results: Results, executor: Executor) -> Iterator[tuple[Month, AeronoiseError]]:
    """Have the workers prepare each date's tracks for drawing, a month at a time. Gives the failures."""
    if not results.snapshot().files("tracks"):
        return
    from aeronoise.results.flights import keep_dates, unkept_dates

    futures = {
        month: executor.submit(keep_dates, results.settings, list(dates))
        for month, dates in groupby(unkept_dates(results), Month.of)
    }
    try:
        for month, future in futures.items():
            if isinstance(error := future.exception(), Exception):
                yield month, as_known(error)
    finally:
        for future in futures.values():
            future.cancel()


class _Processes(ThreadPoolExecutor):
    """Each worker is a pool of its own, because a pool that loses one process gives up all its work."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._pools: dict[int, ProcessPoolExecutor] = {}

    def submit(self, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        return super().submit(self._run, partial(work, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait, cancel_futures=cancel_futures)
        for pool in self._pools.values():
            pool.shutdown(wait)

    def _run(self, work: Callable[[], T]) -> T:
        thread = threading.get_ident()
        for _ in range(_ATTEMPTS):
            if thread not in self._pools:
                self._pools[thread] = ProcessPoolExecutor(
                    1, multiprocessing.get_context("spawn"), tune_process
                )
            try:
                return self._pools[thread].submit(work).result()
            except BrokenProcessPool:
                self._pools.pop(thread).shutdown()
        raise AeronoiseError(msg("its process was killed twice, perhaps for lack of memory; try --workers 1"))


def local_executor(months: int, workers: int | None = None) -> Executor:
    if workers is None:
        workers = min(os.cpu_count() or 1, MAX_DEFAULT_WORKERS) if months >= MIN_MONTHS_FOR_PROCESSES else 1
    if workers == 1:
        return ThreadPoolExecutor(1)
    return _Processes(workers)


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise AeronoiseError(
            msg("--scheduler needs Dask: install aeronoise with its [cluster] extra")
        ) from None
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise AeronoiseError(
            msg("cannot reach a Dask scheduler at {address}: {error}", address=address, error=error)
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=4 * CONNECT_TIMEOUT_S)
        except TimeoutError:
            raise AeronoiseError(
                msg("the Dask scheduler at {address} has no workers", address=address)
            ) from None
        yield client.get_executor(pure=False)
