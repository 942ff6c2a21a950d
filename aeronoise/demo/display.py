"""What the demo prints."""

import shlex
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from aeronoise.demo import Demo
from noisecore.language import joined, language_of_user, msg, msg_in, translated


@contextmanager
def stage(title: str, size: int) -> Iterator[Callable[[int], object]]:
    """A bar in a terminal, and a plain line in a log."""
    started, lang = time.monotonic(), language_of_user()
    title = translated(title, lang)
    if not sys.stderr.isatty():
        print(f"{title} ...", file=sys.stderr, flush=True)
        yield lambda done: None
        return
    columns = (TextColumn("{task.description}"), BarColumn(20), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=size or None)
        yield lambda done: bar.update(task, completed=done)
    taken = msg_in("duration", "{seconds} s", seconds=f"{time.monotonic() - started:.1f}")
    print(f"{title}: {translated(taken, lang)}", file=sys.stderr)


def summary(demo: Demo) -> str:
    results = demo.results.frozen()
    sources = results.events(columns=["source"])["source"]
    statuses = results.exceedances()["status"]
    first = demo.month.first
    commands = {
        "levels --by month": msg("each point's levels"),
        f"exceedances --from {first} --to {first}": msg("one date's excesses and their flights"),
        "zones compare": msg("measured zones beside predicted ones"),
        "complaint list": msg("complaints and their verdicts"),
        f"bulletin {demo.month} --out bulletins": msg("a new revision, if the figures change"),
        "serve": msg(
            "the station, with its dashboard at http://127.0.0.1:{port}", port=results.settings.web.port
        ),
    }
    width = max(map(len, commands))
    folder = demo.config.parent.absolute()
    return joined(
        "\n",
        [
            "",
            msg(
                "ALL OF THIS IS SIMULATED: {airport}, {month}.",
                airport=results.settings.airport.name,
                month=demo.month,
            ),
            msg(
                "{events} events at {points} points, of which {other} were set apart as not aircraft.",
                events=f"{len(sources):,}",
                points=len(results.settings.points),
                other=f"{(sources == 'other').sum():,}",
            ),
            msg(
                "Above a limit: {violations} violations, {allowed} allowed, {unconfirmed} unconfirmed.",
                violations=(statuses == "violation").sum(),
                allowed=(statuses == "allowed").sum(),
                unconfirmed=(statuses == "unconfirmed").sum(),
            ),
            msg("What really happened is in {folder}.", folder=demo.truth),
            "",
            msg("The bulletin:"),
            *(f"  {location}" for location in demo.bulletins),
            "",
            msg("Try next:"),
            f"  cd {shlex.quote(str(folder))}",
            *(
                joined("  # ", [f"  aeronoise {command:{width}}", purpose])
                for command, purpose in commands.items()
            ),
        ],
    )
