"""The bulletin, the protocol and the notices."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from aeronoise.cli.options import From, Lang, Out, To, open_results
from aeronoise.cli.screen import warn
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
    points: Annotated[list[str], typer.Option("--point", metavar="ID", help="The point; may be repeated.")],
    first: From = None,
    last: To = None,
    purpose: Annotated[
        str, typer.Option(metavar="TEXT", help="Why the measurements were made, for the act.")
    ] = "",
    out: Out = None,
    lang: Lang = None,
) -> None:
    """Write the measurement protocol and act for a point (§2.6, §4.1, Appendix 2).

    Example: aeronoise protocol --point F001 --from 2022-12-01 --to 2022-12-07
    """
    from aeronoise.office.documents.protocols import write_protocols

    written = write_protocols(
        open_results(), points, first, last, out or Path(), [lang] if lang else None, purpose
    )
    _report(written.paths, written.remarks)


@app.command()
def notices(month: MonthArgument, out: Out = None, lang: Lang = None) -> None:
    """Write a letter to each airline with its confirmed violations and the evidence.

    Example: aeronoise notices 2022-12 --lang ru --out letters
    """
    from aeronoise.office.documents.notices import write_notices
    from noisecore.periods import Month

    which = Month.parse(month)
    written = write_notices(
        open_results(),
        which,
        out or Path(f"notices-{which}"),
        [lang] if lang else None,
        remarks_lang=language_of_user(),
    )
    _report(written.paths, written.remarks)
