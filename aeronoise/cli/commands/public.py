"""`public`."""

import signal
import threading

import typer

from aeronoise.cli.options import open_settings

app = typer.Typer()


@app.command()
def public() -> None:
    """Run only the site for residents. `serve` runs it too, if [public] has a port.

    Example: aeronoise public --config /etc/aeronoise/aeronoise.toml
    """
    settings, stop = open_settings(), threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())

    from aeronoise.public.server import run_public
    from aeronoise.station.child import start_logging

    start_logging()
    run_public(settings, stop)
