"""Child processes that end with their parent: each watches a pipe that closes however the parent ends."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress


def start_child(code: str, arguments: Sequence[str] = (), answers: bool = False) -> subprocess.Popen[bytes]:
    """In a group of its own, so that Ctrl-C or a signal to the parent's group leaves it time to hand over."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE if answers else None,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=sys.platform != "win32",
        creationflags=flags,
    )


def take_input() -> int:
    """Move standard input to a descriptor of its own, for a thread to wait on.

    On Windows, a thread that waits on standard input itself hangs every library that looks at it while
    loading, as OpenBLAS does.
    """
    pipe = os.dup(0)
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    return pipe


def watch_parent(on_end: Callable[[], object]) -> None:
    """In the child: call `on_end`, in a thread, when the parent closes the pipe."""
    pipe = take_input()

    def watch() -> None:
        with suppress(OSError):
            os.read(pipe, 1)
        on_end()

    threading.Thread(target=watch, name="lifeline", daemon=True).start()
