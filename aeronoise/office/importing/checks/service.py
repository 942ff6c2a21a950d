"""The checks of one import's files."""

from collections.abc import Iterator
from datetime import timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from aeronoise.office.importing.checks import units
from aeronoise.office.importing.checks.levels import odd_levels
from aeronoise.office.importing.checks.sample import Sample
from aeronoise.office.importing.checks.strangers import Strangers
from aeronoise.office.importing.checks.time_shift import COMPARED, fitting_shift
from aeronoise.office.importing.report import FileReport
from ingest.files.errors import Answer, Question
from noisecore.archive import Archive
from noisecore.archive.snapshot import Snapshot
from noisecore.errors import DamagedFileError
from noisecore.language import Message, joined, msg
from noisecore.settings import Settings

# A folder of daily files has one zone, and each comparison reads the archive.
_FILES_COMPARED = 12
_FITS = {
    "events": msg("its times fit the archive's noise events only when moved by {hours} h"),
    "movements": msg("its times fit the archive's movement log only when moved by {hours} h"),
    "tracks": msg("its times fit the archive's tracks only when moved by {hours} h"),
}


class Checks:
    def __init__(self, settings: Settings, archive: Archive) -> None:
        self._settings = settings
        # Not archive.snapshot(): a lost entry of the log must not stop an import.
        self._snapshot = Snapshot(archive.store, archive.log.state().files.values())
        self._strangers = Strangers(settings, self._snapshot)
        self._compared = 0

    def judge(self, sample: Sample, file: FileReport) -> None:
        """Add to a file's warnings, once it has been read."""
        found: list[str] = []
        try:
            for warning in self._warnings(sample, file):
                found.append(warning)
        except DamagedFileError as error:
            found.append(msg("it could not be compared with the archive: {error}", error=error))
        file.warnings += dict.fromkeys(found)

    def _warnings(self, sample: Sample, file: FileReport) -> Iterator[str]:
        kind, rows = sample.kind.name, sample.rows()
        yield from units.refused_for_unit(sample)
        if rows.empty:
            return
        yield from self._strangers.years(sample)
        yield from odd_levels(kind, rows)
        if kind == "events":
            yield from units.event_units(rows)
        elif kind == "tracks":
            yield from units.track_units(rows)
        elif kind == "weather":
            if not sample.has_precipitation:
                yield msg(
                    "it says nothing of precipitation, so it cannot show which events were in rain or snow"
                )
            yield from units.weather_units(rows, self._settings.airport.lat, self._snapshot)
        yield from self._strangers.points(sample)
        if kind in COMPARED and self._compared < _FILES_COMPARED:
            self._compared += 1
            if shift := fitting_shift(kind, rows, self._snapshot):
                yield self._shifted(file, rows["time"].iloc[0], *shift)

    def _shifted(self, file: FileReport, when: pd.Timestamp, hours: int, other: str) -> str:
        """Either side may be the wrong one, so the advice names both."""
        problem = _FITS[other].filled(hours=f"{hours:+d}")
        if (zone := self._zone_that_fits(file, when, hours)) is None:
            return joined("; ", [problem, msg("the clock or the time zone of one of the two is wrong")])
        answer = Answer(msg("Read its times as {zone}", zone=zone), {"timezone": zone})
        file.questions += (Question(msg("Are this file's times in {zone}?", zone=zone), (answer,)),)
        advice = msg(
            "if this file is in {zone}, it needs --timezone {zone} (withdraw it first if it is stored); "
            "if its times are right, those of the other records are wrong",
            zone=zone,
        )
        return joined("; ", [problem, advice])

    def _zone_that_fits(self, file: FileReport, when: pd.Timestamp, hours: int) -> str | None:
        """None if the file gives its own offsets, on which --timezone has no effect."""
        read_as = next(
            (
                note.values["zone"]
                for note in file.notes
                if isinstance(note, Message) and "zone" in note.values
            ),
            None,
        )
        try:
            offset = (when.tz_convert(str(read_as)).utcoffset() or timedelta()) - timedelta(hours=hours)
        except (KeyError, ValueError):
            return None
        local, whole = self._settings.airport.timezone, offset / timedelta(hours=1)
        if not offset:
            return "UTC"
        if offset == when.astimezone(ZoneInfo(local)).utcoffset():
            return local
        # These names have the opposite sign.
        return f"Etc/GMT{-whole:+.0f}" if whole.is_integer() and -12 <= whole <= 14 else None
