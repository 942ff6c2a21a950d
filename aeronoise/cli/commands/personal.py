"""The key of residents' personal details, and their timed erasure."""

from pathlib import Path
from typing import Annotated

import typer

from aeronoise.cli.options import By, Format, OutputFormat, open_results, open_settings
from aeronoise.cli.screen import say, warn
from aeronoise.office import audit
from noisecore.language import msg

app = typer.Typer()
personal = typer.Typer(no_args_is_help=True, help="Encrypt residents' personal details, and erase old ones.")
app.add_typer(personal, name="personal")


@personal.command()
def key(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file outside the archive.")],
) -> None:
    """Make a key for the personal details.

    Example: aeronoise personal key personal.key
    """
    from aeronoise.office.complaints.keys import make_key

    made = make_key(open_settings().storage, file)
    say(
        msg(
            "Key {id} is in {file}. Keep a copy apart from the backups: without it the details are lost. "
            "Name it as key_file under [storage], then run `aeronoise personal encrypt`.",
            id=made.id,
            file=file.absolute(),
        )
    )


@personal.command()
def encrypt(
    old_key: Annotated[
        Path | None, typer.Option("--old-key", metavar="FILE", help="The key that they are under now.")
    ] = None,
) -> None:
    """Put all personal details under the configured key. If it is interrupted, run it again.

    Example: aeronoise personal encrypt --old-key last-year.key
    """
    from aeronoise.office.complaints.keys import read_key
    from aeronoise.office.complaints.personal import PersonalFiles
    from noisecore.archive import Archive

    archive = Archive(open_settings().storage)
    count = PersonalFiles(archive, read_key(archive.storage, old_key) if old_key else None).encrypt()
    audit.record(archive, "details.encrypt", detail=f"files={count}")
    say(
        msg(
            "All personal details are under the configured key; files rewritten: {count}. Restart the "
            "station, and update each backup, which holds them as they were until then.",
            count=count,
        )
    )


@personal.command("status")
def key_status(format: Format = OutputFormat.table) -> None:
    """Count the files of personal details under each key, and the plain ones.

    Example: aeronoise personal status
    """
    import pandas as pd

    from aeronoise.cli.commands.complaint import show_left_in_inbox
    from aeronoise.cli.output import emit
    from aeronoise.office.complaints.vault import LOCK, Vault
    from noisecore.archive import Archive

    settings = open_settings()
    vault = Vault(Archive(settings.storage))
    keys = pd.Series([key for name, key in vault.key_ids().items() if name != LOCK], dtype="str", name="key")
    table = keys.value_counts(dropna=False).reset_index()
    table["encrypted"] = table["key"].notna()
    emit(table.assign(configured=table["key"] == (vault.key.id if vault.key else "")), format)
    show_left_in_inbox(settings)


@personal.command()
def expire(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list what would be erased.")] = False,
    trust_clock: Annotated[
        bool, typer.Option("--trust-clock", help="The clock is right, though far ahead of the last run.")
    ] = False,
    by: By = None,
) -> None:
    """Erase the personal details of complaints that are past the configured time, for good.

    Example: aeronoise personal expire --dry-run
    """
    import pandas as pd

    from aeronoise.cli.commands.complaint import show_erased, show_left_in_inbox
    from aeronoise.office.complaints import expiry
    from aeronoise.station.clock import sure_time

    results = open_results()
    now = None if trust_clock else pd.Timestamp(sure_time(results.settings, results.archive))
    expired = expiry.expire(results, by or audit.system_user() or None, dry_run, trust_clock, now)
    show_erased(expired.erased, dry_run)
    show_left_in_inbox(results.settings)
    if expired.still_open:
        warn(
            msg(
                "Past their time, but kept until they are answered or twice as old: {numbers}",
                numbers=", ".join(expired.still_open),
            )
        )
