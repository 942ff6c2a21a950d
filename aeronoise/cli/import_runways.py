"""`import runways`, which writes to the configuration and not to the archive."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from aeronoise.cli.options import OutputFormat, config_file
from aeronoise.cli.output import emit
from aeronoise.cli.screen import say, warn
from aeronoise.office.setup.entries import add_runways, runways_text
from aeronoise.office.setup.runways import plan_import
from noisecore.config_file import config_path
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.settings.airfield import Runway


def run_runway_import(
    settings: Settings,
    files: Sequence[Path],
    encoding: str | None,
    others: Mapping[str, object],
    dry_run: bool,
    format: OutputFormat,
) -> bool:
    """False if a row was refused."""
    if any(value not in (None, [], {}) for value in others.values()):
        raise UsageError(msg("`import runways` takes only --encoding, --dry-run and --format"))
    path, plan = config_path(config_file()), plan_import(settings, files, encoding)
    if plan.added:
        add_runways(path, settings, plan.added, dry_run)
    if format != OutputFormat.table:
        rows = [runway.model_dump() for runway in plan.added]
        emit(pd.DataFrame(rows, columns=list(Runway.model_fields)), format, exact=True)
    elif dry_run:
        print(runways_text(plan.added))
    tell = say if format == OutputFormat.table and not dry_run else warn
    if plan.added and not dry_run:
        tell(
            msg("Runways added to {file}: {runways}.", file=path, runways=", ".join(r.id for r in plan.added))
        )
    else:
        tell(msg("{file} is unchanged.", file=path))
    if plan.present:
        tell(msg("Already there: {runways}.", runways=", ".join(plan.present)))
    for note in plan.notes:
        warn(note)
    return not plan.refused
