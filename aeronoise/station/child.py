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

from aeronoise.office import audit
from aeronoise.station import progress
from ingest.delivery.lifeline import start_child, watch_parent
from ingest.delivery.stall import Patience
from noisecore.errors import AeronoiseError
from noisecore.language import msg
from noisecore.settings import Settings

# Long-lived work watches the event. Any other is simply ended, which the archive is built to survive.
Work = Callable[[Settings, threading.Event], object]

_MAIN = "from aeronoise.station.child import main; main()"
_BEAT = b"\0"
# Longer than any wait for a mail server or an object store, and than any one call into a library.
STALL_S = 600


class ChildError(AeronoiseError):
    """The work failed; the message says how."""


def start_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    for package in ("aeronoise", "ingest"):
        logging.getLogger(package).setLevel(logging.INFO)


def run_in_child(
    work: Work,
    settings: Settings,
    stop: threading.Event,
    limit_s: float | None = None,
    grace_s: float = 0,
    stall_s: float = STALL_S,
) -> None:
    """Return when the work ends. Once `stop` is set, or the station dies, it has `grace_s` to do so.

    It is ended after `limit_s` in all, or after `stall_s` without progress (see `progress`).
    """
    deadline, patience = time.monotonic() + (limit_s or float("inf")), Patience(stall_s)
    with start_child(_MAIN, answers=True) as child:
        assert child.stdin and child.stdout
        answers = _Answers(child.stdout.fileno())
        answers.start()
        with suppress(OSError):
            child.stdin.write(pickle.dumps((work, settings, grace_s, audit.actor())))
            child.stdin.flush()
        while child.poll() is None and not stop.wait(0.1):
            if time.monotonic() > deadline:
                child.kill()
                raise ChildError(msg("it was stopped after {seconds} s", seconds=f"{limit_s:g}"))
            if patience.spent(answers.beats):
                child.kill()
                raise ChildError(
                    msg("it did no work for {seconds} s, and is started again", seconds=f"{stall_s:g}")
                )
        with suppress(OSError):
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
            answers.join(5)
            raise ChildError(answers.verdict.decode(errors="replace") or how)


class _Answers(threading.Thread):
    """What a child writes: a beat for progress, and at a failure the reason."""

    def __init__(self, pipe: int) -> None:
        super().__init__(name="answers", daemon=True)
        self.beats, self.verdict = 0, b""
        self._pipe = os.dup(pipe)

    def run(self) -> None:
        with os.fdopen(self._pipe, "rb", buffering=0) as pipe:
            while written := pipe.read(4096):
                self.beats += written.count(_BEAT)
                self.verdict += written.replace(_BEAT, b"")


def main() -> None:
    answers = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    if hasattr(os, "nice"):
        os.nice(5)
    start_logging()
    work, settings, grace_s, who = pickle.load(sys.stdin.buffer)
    stop = threading.Event()
    watch_parent(stop.set)
    threading.Thread(target=_follow_the_station, args=(answers, stop, grace_s), daemon=True).start()
    try:
        with audit.acting(who.name, who.via, who.address):
            work(settings, stop)
    except Exception as error:
        foreseen = isinstance(error, AeronoiseError | OSError)
        if not foreseen:
            logging.exception("unforeseen error")
        os.write(answers, (str(error) if foreseen else repr(error))[:900].encode(errors="replace"))
        sys.exit(1)


def _follow_the_station(answers: int, stop: threading.Event, grace_s: float) -> None:
    while not stop.wait(0.5):
        if progress.made():
            with suppress(OSError):
                os.write(answers, _BEAT)
    time.sleep(grace_s)
    os._exit(1)
