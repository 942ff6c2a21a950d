"""Options that many commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer._click.globals import get_current_context

from aeronoise.cli.screen import warn
from aeronoise.results.ranges import out_of_range
from noisecore.errors import UsageError
from noisecore.language import languages, msg

if TYPE_CHECKING:
    from aeronoise.results.queries import Results
    from noisecore.settings import Settings

CONFIG_FILES: list[Path] = []
# The configurations that the running command has read.
OPENED: list["Settings"] = []


class OutputFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class RoleName(StrEnum):
    viewer = "viewer"
    clerk = "clerk"
    acoustician = "acoustician"
    administrator = "administrator"


def parse_language(text: str) -> str:
    if text not in languages():
        choices = ", ".join(map(repr, languages()))
        raise typer.BadParameter(msg("{value} is not one of {choices}.", value=repr(text), choices=choices))
    return text


def _language_option(help: str) -> object:
    return typer.Option("--lang", parser=parse_language, metavar="|".join(languages()), help=help)


def parse_date(text: str) -> date:
    for pattern in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            day = datetime.strptime(text, pattern).date()
        except ValueError:
            continue
        if problem := out_of_range(day):
            raise typer.BadParameter(problem)
        return day
    raise typer.BadParameter(msg('"{text}" is not a date; write it as 2022-12-31 or 31.12.2022', text=text))


From = Annotated[date | None, typer.Option("--from", parser=parse_date, metavar="DATE", help="First date.")]
To = Annotated[date | None, typer.Option("--to", parser=parse_date, metavar="DATE", help="Last date.")]
Points = Annotated[
    list[str] | None, typer.Option("--point", metavar="ID", help="Only this point; may be repeated.")
]
Format = Annotated[OutputFormat, typer.Option("--format", help="How to print the result.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Folder to write to.")]
By = Annotated[str | None, typer.Option("--by", metavar="NAME", help="Who does this; else your login name.")]
Lang = Annotated[str | None, _language_option("Language of the document.")]
ScreenLang = Annotated[str | None, _language_option("Language of the working; else your own.")]


def config_file() -> Path | None:
    if len(CONFIG_FILES) > 1:
        raise UsageError(msg("only `process` takes more than one --config"))
    return CONFIG_FILES[0] if CONFIG_FILES else None


def open_settings() -> "Settings":
    from noisecore.settings import load_settings

    OPENED.append(load_settings(config_file()))
    return OPENED[-1]


def open_results(interim: bool = False) -> "Results":
    from aeronoise.results.queries import Results

    return Results(open_settings(), interim)


def open_listing(first: date | None, last: date | None) -> "Results":
    """At its end the command names each interim month, and each that was left out because it failed."""
    from aeronoise.results.derived import failure_of
    from aeronoise.results.warnings import interim_notes

    results = open_results(interim=True).around_failures()

    @contextmanager
    def naming_failures() -> Iterator[None]:
        yield
        for note in interim_notes(results, first, last):
            warn(note)
        if failures := results.derived.failures:
            if max(failures).last >= (first or date.min):
                raise failure_of(failures)
            # It was only looked back on.
            warn(msg("Warning: {problem}", problem=failure_of(failures)))

    get_current_context().with_resource(naming_failures())
    return results
