"""How work in a child process shows the station that it has not stalled.

Work with an end needs nothing from here: using the processor is its progress. A service calls `note`
whenever it has proved itself, and from its first call only that counts.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_LEAST_CPU_S = 0.01


class _Progress:
    def __init__(self) -> None:
        self.noted = False
        self.cpu_counts = True
        self.cpu_s = 0.0


_progress = _Progress()


def note() -> None:
    _progress.noted, _progress.cpu_counts = True, False


@contextmanager
def computing() -> Iterator[None]:
    """A step of a service that may rightly take long, such as importing a large file."""
    _progress.cpu_counts = True
    try:
        yield
    finally:
        note()


def made() -> bool:
    """Whether there was any since the last call. The calling thread's own use of the processor is none."""
    noted, _progress.noted = _progress.noted, False
    cpu_s = time.process_time() - time.thread_time()
    if computed := cpu_s - _progress.cpu_s >= _LEAST_CPU_S:
        _progress.cpu_s = cpu_s
    return noted or (computed and _progress.cpu_counts)
