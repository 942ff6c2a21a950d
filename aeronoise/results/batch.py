"""Processing many airports and months behind one Executor: local processes, or a Dask cluster."""

import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass

from aeronoise.results.runtime import tune_process
from aeronoise.results.staleness import MonthTask, build_month
from noisecore.errors import AeronoiseError
from noisecore.language import msg

# Starting a process costs about as much as one month's work.
MIN_MONTHS_FOR_PROCESSES = 4
MAX_DEFAULT_WORKERS = 4
CONNECT_TIMEOUT_S = 15


@dataclass(frozen=True)
class Outcome:
    task: MonthTask
    error: AeronoiseError | None


def run_tasks(tasks: Sequence[MonthTask], executor: Executor) -> Iterator[Outcome]:
    """Each month as it ends. One that fails, say on a damaged file, stops no other."""
    futures = {executor.submit(build_month, task): task for task in tasks}
    try:
        for future in as_completed(futures):
            try:
                future.result()
            except AeronoiseError as error:
                yield Outcome(futures[future], error)
            else:
                yield Outcome(futures[future], None)
    finally:
        for future in futures:
            future.cancel()


def local_executor(months: int, workers: int | None = None) -> Executor:
    if workers is None:
        workers = min(os.cpu_count() or 1, MAX_DEFAULT_WORKERS) if months >= MIN_MONTHS_FOR_PROCESSES else 1
    if workers == 1:
        return ThreadPoolExecutor(1)
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), tune_process)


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
