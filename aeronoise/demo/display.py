"""What the demo prints."""

import shlex
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from aeronoise.demo import Demo


@contextmanager
def stage(title: str, size: int) -> Iterator[Callable[[int], object]]:
    """A bar in a terminal, and a plain line in a log."""
    started = time.monotonic()
    if not sys.stderr.isatty():
        print(f"{title} ...", file=sys.stderr, flush=True)
        yield lambda done: None
        return
    columns = (TextColumn("{task.description}"), BarColumn(20), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=size or None)
        yield lambda done: bar.update(task, completed=done)
    print(f"{title}: {time.monotonic() - started:.1f} s", file=sys.stderr)


def summary(demo: Demo) -> str:
    results = demo.results.frozen()
    sources = results.events(columns=["source"])["source"]
    statuses = results.exceedances()["status"]
    first = demo.month.first
    commands = {
        "levels --by month": "each point's levels",
        f"exceedances --from {first} --to {first}": "one date's excesses and their flights",
        "zones compare": "measured zones beside predicted ones",
        "complaint list": "complaints and their verdicts",
        f"bulletin {demo.month} --out bulletins": "a new revision, if the figures change",
        "serve": f"the station, with its dashboard at http://127.0.0.1:{results.settings.web.port}",
    }
    width = max(map(len, commands))
    folder = demo.config.parent.absolute()
    return "\n".join(
        [
            "",
            f"ALL OF THIS IS SIMULATED: {results.settings.airport.name}, {demo.month}.",
            f"{len(sources):,} events at {len(results.settings.points)} points, "
            f"of which {(sources == 'other').sum():,} were set apart as not aircraft.",
            f"Above a limit: {(statuses == 'violation').sum()} violations, "
            f"{(statuses == 'allowed').sum()} allowed, {(statuses == 'unconfirmed').sum()} unconfirmed.",
            f"What really happened is in {demo.truth}.",
            "",
            "The bulletin:",
            *(f"  {location}" for location in demo.bulletins),
            "",
            "Try next:",
            f"  cd {shlex.quote(str(folder))}",
            *(f"  aeronoise {command:{width}}  # {purpose}" for command, purpose in commands.items()),
        ]
    )
