"""The bulletin, the protocol and the notices."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from aeronoise.cli.options import Format, From, Lang, Out, OutputFormat, To, open_results
from aeronoise.cli.screen import warn
from noisecore.errors import UsageError
from noisecore.language import language_of_user, msg

app = typer.Typer()


class FileFormat(StrEnum):
    pdf = "pdf"
    html = "html"
    xlsx = "xlsx"


MonthArgument = Annotated[str, typer.Argument(metavar="YYYY-MM", help="The month.")]
Formats = Annotated[
    list[FileFormat] | None, typer.Option("--format", help="Only this kind of file; may be repeated.")
]
Rebuild = Annotated[
    str | None,
    typer.Option(
        metavar="NUMBER", help="Issue nothing: calculate this one again from the records of its time."
    ),
]


def _the_same(number: str) -> list[str]:
    return [msg("{number} was calculated again: every figure is the same.", number=number)]


def _report(paths: list[str] | list[Path], remarks: list[str]) -> None:
    for remark in remarks:
        warn(remark)
    for path in paths:
        print(path)


@app.command()
def bulletin(
    month: MonthArgument,
    out: Out = None,
    lang: Lang = None,
    formats: Formats = None,
    rebuild: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Issue nothing: calculate revision N again from the records of its time."
        ),
    ] = None,
) -> None:
    """Issue the monthly bulletin, or its next revision if the figures have changed.

    It is kept in the archive; --out also gets a copy.

    Example: aeronoise bulletin 2022-12 --out bulletins
    """
    from aeronoise.office.documents.bulletins import issue_bulletin
    from noisecore.periods import Month

    which, languages = Month.parse(month), [lang] if lang else None
    endings = [ending.value for ending in FileFormat if not formats or ending in formats]
    if rebuild is not None:
        from aeronoise.office.documents.rebuild import rebuild_bulletin

        paths = rebuild_bulletin(open_results(), which, rebuild, languages, endings, out)
        _report(
            paths,
            [
                msg(
                    "Revision {revision} of {month} was calculated again: every figure is the same.",
                    revision=rebuild,
                    month=which,
                )
            ],
        )
        return
    issued = issue_bulletin(open_results(), which, languages, endings, out, remarks_lang=language_of_user())
    _report(issued.locations, issued.remarks)


@app.command()
def protocol(
    points: Annotated[
        list[str] | None, typer.Option("--point", metavar="ID", help="The point; may be repeated.")
    ] = None,
    first: From = None,
    last: To = None,
    purpose: Annotated[
        str, typer.Option(metavar="TEXT", help="Why the measurements were made, for the act.")
    ] = "",
    out: Out = None,
    lang: Lang = None,
    rebuild: Rebuild = None,
    listing: Annotated[
        bool, typer.Option("--list", help="Issue nothing: list the protocols so far.")
    ] = False,
    format: Format = OutputFormat.table,
) -> None:
    """Issue the measurement protocol and act for a point (§2.6, §4.1, Appendix 2).

    They are numbered and kept in the archive; --out, or else the current folder, gets a copy.

    Example: aeronoise protocol --point F001 --from 2022-12-01 --to 2022-12-07
    """
    from aeronoise.office.documents.protocols import list_protocols, rebuild_protocol, write_protocols

    if rebuild:
        _report(rebuild_protocol(open_results(), rebuild, [lang] if lang else None, out), _the_same(rebuild))
        return
    if listing:
        from aeronoise.cli.output import emit

        results = open_results()
        table = list_protocols(results)
        emit(table[table["point"].isin(points)] if points else table, format, results.calendar.timezone)
        return
    if not points:
        raise UsageError(msg("give --point, or --rebuild with a protocol's number, or --list"))
    written = write_protocols(
        open_results(), points, first, last, out or Path(), [lang] if lang else None, purpose
    )
    _report(written.paths, written.remarks)


@app.command()
def notices(month: MonthArgument, out: Out = None, lang: Lang = None, rebuild: Rebuild = None) -> None:
    """Draft a numbered notice to each airline, with its confirmed violations and the evidence.

    They are kept in the archive, and copied to a folder. `aeronoise notice` approves and sends them.

    Example: aeronoise notices 2022-12 --lang ru --out letters
    """
    from aeronoise.office.documents.notices import write_notices
    from noisecore.periods import Month

    which = Month.parse(month)
    if rebuild:
        from aeronoise.office.documents.notices.rebuild import rebuild_notice

        number = f"N-{which}-{rebuild:0>3}" if rebuild.isdigit() else rebuild
        _report(rebuild_notice(open_results(), number, [lang] if lang else None, out), _the_same(number))
        return
    written = write_notices(
        open_results(),
        which,
        out or Path(f"notices-{which}"),
        [lang] if lang else None,
        remarks_lang=language_of_user(),
    )
    _report(written.paths, written.remarks)
