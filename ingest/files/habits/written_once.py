"""Whether the empty cells of a date or a point repeat the row above."""

from collections.abc import Mapping

import pandas as pd

from ingest.files.errors import Answer, Question, ReadError
from noisecore.language import msg

# With fewer empty cells than this, they are omissions rather than a habit.
_HABIT_SHARE = 1 / 3


def is_written_once(name: str, columns: Mapping[str, list[str]]) -> bool:
    """Plainly so if it opens the table and never comes twice for one day and point. Asks if unsure."""
    table = pd.DataFrame(dict(columns)).replace("", None)
    written = table[name].notna()
    if written.all() or not written.any():
        return False
    is_habit = (~written).mean() >= _HABIT_SHARE
    table = table.ffill()
    again = table[written].duplicated().any()
    if name == "date":
        # The points may take turns within a day.
        again = (
            again or ((table[name] == table[name].shift()) & written & written.shift(fill_value=False)).any()
        )
    if written.iloc[0] and not again and (is_habit or name == "date"):
        return True
    if not is_habit:
        return False
    values = {"name": name, "count": int((~written).sum())}
    raise ReadError(
        msg(
            "{name} is empty in {count} rows. If an empty cell repeats the row above, add --fill-down "
            "{name}; to refuse those rows, add --fill-down none",
            **values,
        ),
        Question(
            msg("{name} is empty in {count} rows. Does an empty cell repeat the row above?", **values),
            (
                Answer(msg("Yes, it repeats the row above"), {"fill_down": [*columns]}),
                Answer(msg("No, refuse those rows"), {"fill_down": ["none"]}),
            ),
        ),
    )
