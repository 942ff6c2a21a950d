"""Puts a process, and every child of it, on the clock that the file $YEAR_CLOCK holds.

The file has two offsets in nanoseconds: the time that has passed, and how wrong this machine's clock is.
The monotonic clock stays real, so a skip is to the process what a long sleep of the machine is.
"""

import mmap
import os
import struct
import time
from pathlib import Path

import time_machine

_real_ns, _clock_gettime, _replace = time_machine.escape_hatch.time.time_ns, time.clock_gettime, os.replace
with Path(os.environ["YEAR_CLOCK"]).open("rb") as _file:
    _offsets = mmap.mmap(_file.fileno(), 0, access=mmap.ACCESS_READ)


def _now_ns() -> int:
    passed, wrong = struct.unpack("qq", _offsets)
    return int(_real_ns() + passed + wrong)


def _with_uptime(clock: int) -> float:
    if clock == time.CLOCK_BOOTTIME:
        return float(_real_ns() + struct.unpack("qq", _offsets)[0]) / 1e9 - 1.7e9
    return _clock_gettime(clock)


def _dated_replace(source: str, target: str) -> None:
    """The kernel dates files by the real clock, and the archive reads those dates."""
    os.utime(source, ns=(_now_ns(),) * 2)
    _replace(source, target)


time_machine.travel(0).start().time_ns = _now_ns  # type: ignore[method-assign]
time.clock_gettime, os.replace = _with_uptime, _dated_replace  # type: ignore[assignment]
