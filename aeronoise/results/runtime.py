"""Settings for a process that is ours alone. The Python API leaves its caller's process as it is."""

import atexit
import gc
import os
from functools import cache


@cache
def tune_process() -> None:
    """Call before numpy and pyarrow are imported."""
    # The arrays here are too small for BLAS threads, which only cost start-up time and CPU.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow then shares freed memory with numpy, instead of each keeping its own.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Worker processes inherit these. Otherwise glibc returns each large array to the system and asks again.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", "33000000")
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", "100000000")
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")
    # Searching the libraries' objects for cycles, as they load and at exit, is a fifth of a short command.
    gc.set_threshold(50_000, 5, 5)
    atexit.register(gc.freeze)
