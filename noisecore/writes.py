"""Which stores the running request or command has changed, so that it cannot forget the audit trail."""

from contextvars import ContextVar

# Each store's location, with the top folder of a name in it. None where nobody asks.
WRITTEN: ContextVar[set[tuple[str, str]] | None] = ContextVar("written", default=None)


def note_write(location: str, name: str) -> None:
    if (written := WRITTEN.get()) is not None:
        written.add((location, name.partition("/")[0]))
