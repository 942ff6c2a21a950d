"""Writing a first configuration."""

from typing import Annotated

import typer

from aeronoise.cli.options import config_file
from aeronoise.cli.screen import say
from noisecore.language import msg

app = typer.Typer()


@app.command()
def init(
    icao: Annotated[str, typer.Option(metavar="CODE", help="The airport's ICAO code.")] = "ZZZZ",
    name: Annotated[str, typer.Option(metavar="TEXT", help="The airport's name.")] = "My airport",
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The airport's IANA time zone.")
    ] = None,
) -> None:
    """Write a commented configuration file. An existing one is never replaced.

    Example: aeronoise init --icao UUEE --name Шереметьево --timezone Europe/Moscow
    """
    import json
    import tomllib
    from importlib.resources import files
    from string import Template

    from noisecore.errors import AeronoiseError
    from noisecore.settings import Settings, config_path
    from noisecore.settings.base import parse

    path = config_path(config_file())
    values = {"icao": icao, "name": name, "timezone": timezone or "Europe/Moscow"}
    template = Template((files("aeronoise") / "starter.toml").read_text(encoding="utf-8"))
    text = template.safe_substitute(
        {key: json.dumps(value, ensure_ascii=False) for key, value in values.items()}
    )
    parse(tomllib.loads(text), Settings, path)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise AeronoiseError(
            msg("{file} already exists; edit it, or name another file with --config", file=path)
        ) from None
    say(msg("Wrote {file}.", file=path))
    if timezone is None:
        say(
            msg(
                "Set the airport's time zone in it first: day and night depend on it, and it now says Moscow."
            )
        )
    say(msg("Then `aeronoise serve` starts the station, and `aeronoise import events FILE` loads past data."))
