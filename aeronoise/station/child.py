"""Work in a child process, where it can neither hold up ingest nor leave the station's memory grown."""

import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from noisecore.errors import AeronoiseError
from noisecore.language import msg
from noisecore.settings import Settings

# Long-lived work watches the event. Any other is simply ended, which the archive is built to survive.
Work = Callable[[Settings, threading.Event], object]

_MAIN = "from aeronoise.station.child import main; main()"


class ChildError(AeronoiseError):
    """The work failed; the message says how."""


def start_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    for package in ("aeronoise", "ingest"):
        logging.getLogger(package).setLevel(logging.INFO)


def run_in_child(
    work: Work, settings: Settings, stop: threading.Event, limit_s: float | None = None, grace_s: float = 0
) -> None:
    """Return when the work ends. Once `stop` is set, or the station dies, it has `grace_s` to do so."""
    deadline = time.monotonic() + (limit_s or float("inf"))
    with subprocess.Popen(
        [sys.executable, "-P", "-c", _MAIN],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,
    ) as child:
        assert child.stdin and child.stdout
        with suppress(BrokenPipeError):
            child.stdin.write(pickle.dumps((work, settings, grace_s)))
            child.stdin.flush()
        while child.poll() is None and not stop.wait(0.1):
            if time.monotonic() > deadline:
                child.kill()
                raise ChildError(msg("it was stopped after {seconds} s", seconds=f"{limit_s:g}"))
        with suppress(BrokenPipeError):
            child.stdin.close()
        try:
            child.wait(grace_s)
        except subprocess.TimeoutExpired:
            child.kill()
        if code := child.wait():
            how = msg("its process exited {code}", code=code)
            if code < 0:
                how = msg(
                    "its process was ended by signal {number}, perhaps for lack of memory", number=-code
                )
            raise ChildError(child.stdout.read().decode(errors="replace") or how)


def main() -> None:
    verdict = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    if hasattr(os, "nice"):
        os.nice(5)
    start_logging()
    work, settings, grace_s = pickle.load(sys.stdin.buffer)
    stop = threading.Event()
    threading.Thread(target=_follow_the_station, args=(stop, grace_s), daemon=True).start()
    try:
        work(settings, stop)
    except Exception as error:
        foreseen = isinstance(error, AeronoiseError | OSError)
        if not foreseen:
            logging.exception("unforeseen error")
        os.write(verdict, (str(error) if foreseen else repr(error))[:900].encode(errors="replace"))
        sys.exit(1)


def _follow_the_station(stop: threading.Event, grace_s: float) -> None:
    os.read(sys.stdin.fileno(), 1)
    stop.set()
    time.sleep(grace_s)
    os._exit(1)
