"""Whether this computer knows the time. A board without a clock of its own boots in the past."""

import ctypes
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

# No working clock shows a time before the program was written.
EARLIEST = datetime(2025, 1, 1, tzinfo=UTC).timestamp()
# Clocks that are slewed never move this far against the monotonic one.
STEP_S = 60.0

_HARDWARE_CLOCKS = Path("/sys/class/rtc")
# A board, or a system that saves its time in a file to start from.
_SIGNS_OF_A_SAVED_TIME = (
    "/sys/firmware/devicetree",
    "/etc/fake-hwclock.data",
    "/var/lib/systemd/timesync/clock",
)
_TIME_ERROR = 5


def uptime_s() -> float:
    """The same for every process. Nobody can set it, and on Linux it goes on through a sleep."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


def boot_time() -> float:
    """As the wall clock has it now, so this changes by just as much as that clock is set."""
    return time.time() - uptime_s()


class BootClock:
    """A clock that shows a possible time is doubted only for a reason, and only `wait_s` from the boot.

    `last_seen` is a time that this computer has already lived through.
    """

    def __init__(self, wait_s: float, last_seen: float = 0) -> None:
        self._wait_s, self._boot_time = wait_s, boot_time()
        self._doubted = time.time() < last_seen - STEP_S or _starts_from_a_saved_time()
        self._known = False

    def known(self) -> bool:
        if not self._known and time.time() >= EARLIEST:
            self._known = (
                not self._doubted
                or uptime_s() >= self._wait_s
                or abs(boot_time() - self._boot_time) > STEP_S
                or _synchronised()
            )
        return self._known


def _starts_from_a_saved_time() -> bool:
    try:
        for clock in _HARDWARE_CLOCKS.glob("*/since_epoch"):
            # One whose battery is flat or missing starts from 1970 or 2000.
            if int(clock.read_text()) >= EARLIEST:
                return False
    except (OSError, ValueError):
        pass
    return any(Path(sign).exists() for sign in _SIGNS_OF_A_SAVED_TIME)


def _synchronised() -> bool:
    """The kernel's word, whichever program keeps the time. With no mode set, adjtimex(2) only reads."""
    if sys.platform == "linux":
        return ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512)) not in (-1, _TIME_ERROR)
    return False
