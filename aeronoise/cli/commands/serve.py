"""`serve` and `replay`."""

import logging
import signal
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aeronoise.cli.options import open_settings
from aeronoise.cli.screen import say, warn, worded
from noisecore.errors import UsageError
from noisecore.language import joined, msg, msg_in

if TYPE_CHECKING:
    from noisecore.settings import Settings

app = typer.Typer()

CLOCK_WAIT_S = 600


class SentKind(StrEnum):
    events = "events"
    heartbeats = "heartbeats"
    calibrations = "calibrations"
    movements = "movements"
    tracks = "tracks"
    weather = "weather"
    history = "history"
    spectra = "spectra"


@app.command()
def serve(web: Annotated[bool, typer.Option(help="Run the dashboard.")] = True) -> None:
    """Run the station: broker, ingest, schedule and dashboard. SIGTERM or Ctrl-C flushes and stops it.

    Example: aeronoise serve --config /etc/aeronoise/aeronoise.toml
    """
    run_station(open_settings(), web)


def run_station(
    settings: "Settings",
    web: bool,
    beside: Callable[["Settings"], AbstractContextManager[object]] = nullcontext,
) -> None:
    """Until a signal. `beside` starts once the station takes messages, and ends before it does."""
    signals: list[int] = []
    with ExitStack() as stack:
        # Before the slow imports, so that a stop during the start is orderly too.
        for number in (signal.SIGTERM, signal.SIGINT):
            earlier = signal.signal(number, lambda received, _: signals.append(received))
            stack.callback(signal.signal, number, earlier)

        from aeronoise.public.server import run_public
        from aeronoise.station.child import start_logging
        from aeronoise.station.jobs import Dashboard
        from aeronoise.station.service import Station
        from aeronoise.web.server import check_web, run_in_station
        from ingest.delivery.systemd import notify

        start_logging()
        if not _clock_is_set(signals):
            return
        dashboard = Dashboard(check_web, run_in_station) if web else None
        public = None if settings.public.port is None else run_public
        station = stack.enter_context(Station(settings, dashboard=dashboard, public=public))
        # Logged and not printed: a log file on a full disk must not stop the station.
        logging.getLogger(__name__).info("%s", station.greeting)
        stack.enter_context(beside(station.settings))
        notify("READY=1")
        while not signals:
            time.sleep(0.1)
        notify("STOPPING=1")


def _clock_is_set(signals: list[int]) -> bool:
    """Wait for it: a station whose clock is behind refuses good records as being in the future."""
    from ingest.delivery.clock import BootClock

    clock = BootClock(CLOCK_WAIT_S)
    if not clock.known():
        logging.getLogger(__name__).warning("waiting for this computer's clock to be set")
    while not clock.known() and not signals:
        time.sleep(0.5)
    return clock.known()


@app.command()
def replay(
    file: Annotated[Path, typer.Argument(help="A table of records, in any form that `import` reads.")],
    kind: Annotated[SentKind, typer.Option(help="What the file holds.")] = SentKind.events,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Zone of times without an offset.")
    ] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="Read it as [imports.profiles.NAME] says.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(min=0.1, metavar="SECONDS", help="Give up after this long without a receipt.")
    ] = 30,
) -> None:
    """Send a file of records to the station over MQTT, and return when all are in the archive.

    Example: aeronoise replay events.csv.gz
    """
    from ingest.delivery.replay import replay_file
    from noisecore.settings.airport import check_timezone
    from noisecore.settings.imports import Profile

    settings = open_settings()
    profiles = settings.imports.profiles
    if profile is not None and profile not in profiles:
        known = ", ".join(profiles) or msg_in("profiles", "none")
        raise UsageError(msg('there is no profile "{name}"; there are: {known}', name=profile, known=known))
    reading = Profile() if profile is None else profiles[profile]
    if timezone is not None:
        try:
            reading = reading.model_copy(update={"timezone": check_timezone(timezone)})
        except ValueError as error:
            raise UsageError(joined(": ", ["--timezone", error])) from None
    tally = replay_file(settings, file, kind.value, reading, timeout, warn)
    say(
        msg(
            "{stored} stored, {repeated} repeated, {refused} refused",
            stored=tally.stored,
            repeated=tally.repeated,
            refused=tally.refused,
        )
    )
    for reason, _ in tally.reasons.most_common(10):
        warn(joined("", ["  ", worded(reason)]))
    if tally.refused:
        warn(msg("The station keeps them aside; see `aeronoise status --list refused`."))
        raise typer.Exit(1)
