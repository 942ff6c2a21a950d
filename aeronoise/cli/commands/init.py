"""Writing a first configuration."""

from typing import Annotated

import typer

from aeronoise.cli.options import config_file
from aeronoise.cli.screen import say, warn
from noisecore.language import msg

app = typer.Typer()


@app.command()
def init(
    icao: Annotated[
        str, typer.Option(metavar="CODE", help="The airport's ICAO code, by which the rest is looked up.")
    ] = "ZZZZ",
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The airport's name.")] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The airport's IANA time zone.")
    ] = None,
) -> None:
    """Write a commented configuration file. An existing one is never replaced.

    Example: aeronoise init --icao UUEE --name Шереметьево
    """
    import tomllib

    from aeronoise.office.setup.starter import NO_CODE, find_airport, starter_text
    from noisecore.config_file import config_path
    from noisecore.errors import AeronoiseError
    from noisecore.settings import Settings
    from noisecore.settings.base import parse

    path, known = config_path(config_file()), find_airport(icao)
    text = starter_text(icao, name, timezone, known)
    airport = parse(tomllib.loads(text), Settings, path).airport
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise AeronoiseError(
            msg("{file} already exists; edit it, or name another file with --config", file=path)
        ) from None
    say(msg("Wrote {file}.", file=path))
    if known:
        say(
            msg(
                "{name} lies at {lat}, {lon}, and its time zone is {zone}. Check these and the elevation "
                "against the airport's own documents.",
                name=airport.name,
                lat=str(airport.lat),
                lon=str(airport.lon),
                zone=airport.timezone,
            )
        )
        if known.elevation_m is None:
            warn(msg("The table of airports gives it no elevation; set elevation_m yourself."))
    elif icao != NO_CODE:
        warn(
            msg(
                'The table of airports has no ICAO code "{code}"; set lat, lon and elevation_m yourself.',
                code=icao,
            )
        )
    if timezone is None and not known:
        say(
            msg(
                "Set the airport's time zone in it first: day and night depend on it, and it now says Moscow."
            )
        )
    say(msg("Then `aeronoise serve` starts the station, and `aeronoise import events FILE` loads past data."))
