"""Printing a listing from its stored answer, where that still holds."""

import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from datetime import date
from io import StringIO
from typing import TYPE_CHECKING

from aeronoise.cli.options import config_file, open_listing
from aeronoise.results.answers import Answer, StoredAnswer
from noisecore.config_file import config_path
from noisecore.language import language_of_user

if TYPE_CHECKING:
    from aeronoise.results.queries import Results


def print_listing(
    listing: Callable[["Results"], None], options: object, first: date | None, last: date | None
) -> None:
    """`options` are all else that `listing` prints by."""
    stored = StoredAnswer(config_path(config_file()), (options, first, last, language_of_user()), last)
    if answer := stored.read():
        _show(answer)
        return
    results, output, warnings = open_listing(first, last), StringIO(), StringIO()
    try:
        with redirect_stdout(output), redirect_stderr(warnings):
            listing(results)
    finally:
        _show(answer := Answer(output.getvalue(), warnings.getvalue()))
    stored.keep(answer, results)


def _show(answer: Answer) -> None:
    print(answer.output, end="", flush=True)
    print(answer.warnings, end="", file=sys.stderr)
