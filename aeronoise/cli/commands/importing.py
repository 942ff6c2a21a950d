"""`import`, `imports` and `withdraw`."""

from pathlib import Path
from typing import Annotated

import typer

from aeronoise.cli import audio_options
from aeronoise.cli.options import Format, OutputFormat, open_settings
from aeronoise.cli.screen import say, worded
from noisecore.language import joined, msg, msg_plural

app = typer.Typer()

_KINDS = (
    "events, movements, tracks, weather, outages, calibrations, heartbeats, levels, audio, complaints, "
    "addresses or runways."
)


def _option(name: str, metavar: str, help: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(name, metavar=metavar, help=help)
    return option


@app.command("import")
def import_(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=_KINDS)],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, folders, or - for stdin.")],
    map_: Annotated[
        list[str] | None, _option("--map", "FIELD=COLUMN", "The column that holds a field.")
    ] = None,
    set_: Annotated[list[str] | None, _option("--set", "FIELD=VALUE", "For rows that have no value.")] = None,
    unit: Annotated[list[str] | None, _option("--unit", "FIELD=UNIT", "Where the header has none.")] = None,
    value: Annotated[
        list[str] | None, _option("--value", "FIELD:WORD=VALUE", "What a word of the file means.")
    ] = None,
    where: Annotated[
        list[str] | None, _option("--where", "COLUMN=VALUE", "Only such rows; also != and A|B.")
    ] = None,
    ignore: Annotated[
        list[str] | None, _option("--ignore", "COLUMN", "A column that has no bearing.")
    ] = None,
    fill_down: Annotated[
        list[str] | None, _option("--fill-down", "FIELD", "An empty cell repeats the row above.")
    ] = None,
    after_midnight: Annotated[
        str | None, _option("--after-midnight", "same|next", "The date of a journal's small hours.")
    ] = None,
    label: Annotated[
        str | None, _option("--label", "start|end", "Which end of an interval its time is.")
    ] = None,
    point: Annotated[str | None, _option("--point", "ID", "Short for --set point=ID.")] = None,
    sheet: Annotated[
        list[str] | None, _option("--sheet", "NAME", "A workbook's sheet; may be repeated.")
    ] = None,
    timezone: Annotated[str | None, _option("--timezone", "ZONE", "Of times without an offset.")] = None,
    date_order: Annotated[str | None, _option("--date-order", "dmy|mdy|ymd", "Settles 01/02/2026.")] = None,
    repeated_hour: Annotated[
        str | None, _option("--repeated-hour", "first|second", "Settles the hour that comes twice in autumn.")
    ] = None,
    decimal: Annotated[str | None, _option("--decimal", "point|comma", "Settles 1,234.")] = None,
    encoding: Annotated[str | None, _option("--encoding", "NAME", "Such as cp1251; else detected.")] = None,
    month: Annotated[str | None, _option("--month", "YYYY-MM", "Of a raw METAR file's first report.")] = None,
    station: Annotated[str | None, _option("--station", "CODE", "Whose weather to take, of several.")] = None,
    start: audio_options.Start = None,
    full_scale_db: audio_options.FullScale = None,
    calibration: audio_options.Calibration = None,
    calibrator_db: audio_options.CalibratorLevel = None,
    channel: audio_options.Channel = None,
    profile: Annotated[
        str | None, _option("--profile", "NAME", "Options saved in the configuration.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show how the files are understood.")] = False,
    format: Format = OutputFormat.table,
) -> None:
    """Store records from CSV, Excel, JSON, Parquet, METAR, ADS-B or meter files.

    \b
    Example: aeronoise import events export.xlsx --map lamax="Leq max" --timezone UTC
    """
    from aeronoise.cli.import_output import run_import
    from aeronoise.office.importing.options import pairs, profile_for, value_maps

    settings = open_settings()
    options = {
        "map": pairs("map", map_),
        "set": pairs("set", [*(set_ or ()), *([f"point={point}"] if point else ())]),
        "unit": pairs("unit", unit),
        "values": value_maps(value),
        "where": pairs("where", where),
        "ignore": ignore or None,
        "fill_down": fill_down or None,
        "after_midnight": after_midnight,
        "label": label,
        "timezone": timezone,
        "date_order": date_order,
        "repeated_hour": repeated_hour,
        "decimal": decimal,
        "encoding": encoding,
        "month": month,
        "station": station,
    }
    scale = {"full_scale_db": full_scale_db, "calibration": calibration, "calibrator_db": calibrator_db}
    sound = {**scale, "channel": channel}
    if kind == "audio":
        from aeronoise.cli.import_audio import run_audio_import

        of_tables = {**options, "set": set_, "timezone": None, "sheet": sheet, "profile": profile}
        zone = timezone or settings.airport.timezone
        report = run_audio_import(settings, files, point, start, zone, sound, of_tables, dry_run, format)
        raise typer.Exit(0 if report.ok else 1)
    audio_options.refuse_without_audio({**sound, "start": start})
    if kind == "runways":
        from aeronoise.cli.import_runways import run_runway_import

        others = {**options, "encoding": None, "sheet": sheet, "profile": profile}
        raise typer.Exit(0 if run_runway_import(settings, files, encoding, others, dry_run, format) else 1)
    chosen = profile_for(settings, kind, profile, options)
    if not run_import(settings, kind, files, chosen, sheet or (), dry_run, format).ok:
        raise typer.Exit(1)


@app.command()
def imports(format: Format = OutputFormat.table) -> None:
    """List the imports, a row for each file.

    \b
    Example: aeronoise imports --format csv
    """
    from aeronoise.cli.output import emit
    from aeronoise.office.importing.register import list_imports
    from noisecore.archive import Archive

    settings = open_settings()
    listed = list_imports(Archive(settings.storage))
    listed["time"] = listed["time"].dt.floor("s")
    if format == OutputFormat.table:
        listed["error"] = listed["error"].map(lambda error: worded(error)[:60], na_action="ignore")
    emit(listed, format, settings.airport.timezone, sentences=())


@app.command()
def withdraw(import_id: Annotated[str, typer.Argument(metavar="ID", help="As `imports` lists it.")]) -> None:
    """Take the records of a wrong import out of use.

    \b
    Example: aeronoise withdraw 20261220-093015-7f3a
    """
    from aeronoise.office.clips import withdraw_with_clips
    from aeronoise.results.queries import Results

    result, deleted, held = withdraw_with_clips(Results(open_settings()), import_id)
    parts = [
        msg_plural(
            "Import {id}: {count} record withdrawn",
            "Import {id}: {count} records withdrawn",
            result.withdrawn,
            id=import_id,
        )
    ]
    if result.kept:
        parts.append(
            msg("{count} of them stay, as another import or message brought them too", count=result.kept)
        )
    if deleted:
        parts.append(msg("clips deleted: {count}", count=deleted))
    if held:
        parts.append(msg("clips that stay, as a notice or a complaint holds them: {count}", count=held))
    say(joined("; ", parts))
