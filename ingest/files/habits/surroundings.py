"""The date, point or operation that a table states once: in a title, or the name of its sheet or file."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from ingest.files.errors import Answer, Question, ReadError, quoted
from ingest.files.grid import Grid
from ingest.files.habits.captions import Caption, Captions, days_of, year_in
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.settings.imports import Profile
from noisecore.vocabulary import operation_of

# A title has other dates too: of printing, of a calibration, of an order.
_DATE_OF_THE_ROWS = re.compile(r"(?i)\b(за|на|for|дата (измерений|измерения|полетов|полётов):?) \d")


@dataclass(frozen=True)
class Statement:
    value: str
    # Where it stands, in words.
    place: str
    # It is the name of the file.
    is_a_guess: bool = False
    # It is the first section row, above the header.
    is_a_section: bool = False


class Surroundings:
    def __init__(
        self, grid: Grid, file_name: str, profile: Profile, settings: Settings, private: bool
    ) -> None:
        self._profile, self._private, self._grid = profile, private, grid
        self._file_name = re.sub(r"(\.[A-Za-z]\w{1,6})+$", "", PurePath(file_name).name)
        titles = " ".join(grid.titles)
        texts = (grid.sheet or "", profile.set.get("date", ""), titles, self._file_name)
        self.captions = Captions(settings, next(filter(None, map(year_in, texts)), None))

    def shown(self, text: str) -> str:
        return "…" if self._private else quoted(text)

    def stated(self, name: str) -> Statement | None:
        """What the table's rows have for a field where neither they nor a section row say."""
        inside = self._in_titles(name)
        sheet = self.captions.read(self._grid.sheet or "")
        if sheet.says.get(name):
            inside.append(
                Statement(sheet.says[name], msg("the sheet's name {text}", text=quoted(sheet.text)))
            )
        if any(self._agrees(name, each.value) for each in inside):
            return next(each for each in inside if self._agrees(name, each.value))
        if inside:
            self.check(name, inside[0])
            if inside[0].value != inside[-1].value:
                raise self._two_statements(name, inside[0], inside[-1])
            return inside[-1]
        # A file's name is often that of the day on which it was sent, so all else comes before it.
        value = self.captions.read(self._file_name).says.get(name)
        if name == "point":
            value = value and self.captions.point_named(value)
        if value and not self._profile.set.get(name) and name not in sheet.says:
            return Statement(
                value, msg("the file's name {text}", text=self.shown(self._file_name)), is_a_guess=True
            )
        return None

    def _in_titles(self, name: str) -> list[Statement]:
        found = [each for each in map(self.captions.read, self._grid.titles) if self._speaks(each, name)]
        # The nearest plain one is the first section row.
        if found and found[-1].plain:
            found = found[-1:]
        if len({each.says[name] for each in found}) != 1:
            return []
        return [
            Statement(
                found[-1].says[name],
                msg("the title {text}", text=self.shown(found[-1].text)),
                is_a_section=found[-1].plain,
            )
        ]

    def _speaks(self, title: Caption, name: str) -> bool:
        if not title.says.get(name):
            return False
        if name == "point":
            # A meter has its own name for the place, which an option is there to replace.
            known = self.captions.point_named(title.says[name])
            return bool(known) or (title.plain and not self._profile.set.get(name))
        return (
            title.plain or name == "month" or (name == "date" and bool(_DATE_OF_THE_ROWS.search(title.text)))
        )

    def _agrees(self, name: str, value: str) -> bool:
        given = self._profile.set.get(name, "")
        if name == "date":
            return bool(days_of(given) & days_of(value))
        meant = self.captions.point_named(given) if name == "point" else operation_of(given)
        return (meant or given).casefold() == value.casefold()

    def check(self, name: str, statement: Statement) -> None:
        """Ask if an option says otherwise than the file."""
        given = self._profile.set.get(name)
        if not given or self._agrees(name, statement.value):
            return
        values = {"name": name, "given": quoted(given), "place": statement.place}
        raise ReadError(
            msg(
                "{name} is given as {given}, but {place} says otherwise; leave the option out to follow "
                "the file. Only if the file is wrong, add --map {name}=",
                **values,
            ),
            Question(
                msg("{name} is given as {given}, but {place} says otherwise. Which is right?", **values),
                (
                    Answer(msg("The file"), {"set": {name: ""}}),
                    Answer(msg("{given}, for every row", given=quoted(given)), {"map": {name: ""}}),
                ),
            ),
        )

    def _two_statements(self, name: str, one: Statement, other: Statement) -> ReadError:
        values = {"name": name, "one": one.place, "other": other.place}
        if name == "month":
            return ReadError(msg("{one} and {other} name different months; mend the wrong one", **values))
        return ReadError(
            msg("{one} and {other} differ in {name}; name the right one with --set {name}=VALUE", **values),
            Question(
                msg("{one} and {other} differ in {name}. Which is right?", **values),
                tuple(Answer(each.value, {"set": {name: each.value}}) for each in (one, other)),
            ),
        )
