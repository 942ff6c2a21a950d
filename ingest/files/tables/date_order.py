"""Day against month, settled from all of a file's dates or asked."""

from collections.abc import Collection, Iterable

from ingest.files.errors import Answer, Question, ReadError, either, quoted
from ingest.files.tables.columns import Columns
from ingest.files.values.dates import readings
from noisecore.language import msg, msg_in
from noisecore.settings.imports import DateOrder

_LABELS = {"dmy": msg("Day, month, year"), "mdy": msg("Month, day, year"), "ymd": msg("Year, month, day")}


def order_of(texts: Collection[str], columns: Columns) -> DateOrder:
    """The one order in which all the dates make sense."""
    doubtful = {text: found for text in texts if (found := readings(text)) and None not in found}
    if columns.grid.sheet:
        _check_half_converted(texts, doubtful)
    orders: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
    misfits = {order: [text for text in doubtful if order not in doubtful[text]] for order in orders}
    fitting = [order for order in orders if not misfits[order]]
    if not fitting:
        first, second = (
            msg_in("date", "one") if columns.private else quoted(misfits[order][0]) for order in orders[1::-1]
        )
        raise ReadError(
            msg(
                "its dates are in two orders: {first} cannot be month first, and {second} cannot "
                "be day first; mend the file, or add --date-order dmy or --date-order mdy",
                first=first,
                second=second,
            ),
            _question(orders[:2]),
        )
    # With dots, the day always comes first.
    if fitting[0] == "dmy" and all("." in text for text in doubtful):
        return "dmy"
    for text, found in doubtful.items():
        if len(meanings := sorted({found[order].isoformat() for order in fitting})) > 1:
            advice = either(f"--date-order {order}" for order in fitting)
            problem = (
                msg("no date in it tells the day from the month; add {options}", options=advice)
                if columns.private
                else msg(
                    "no date in it tells the day from the month: {text} could be {dates}; add {options}",
                    text=quoted(text),
                    dates=either(meanings),
                    options=advice,
                )
            )
            raise ReadError(problem, _question(fitting))
    return fitting[0]


def _check_half_converted(texts: Iterable[str], doubtful: Collection[str]) -> None:
    """Excel reads dates in its own order where that is possible, and leaves the others as text."""
    cells = [found[None] for text in texts if None in (found := readings(text))]
    swappable = all(day.day <= 12 for day in cells) and any(day.day != day.month for day in cells)
    if swappable and all(len(readings(text)) == 1 for text in doubtful):
        order = next(order for text in doubtful for order in readings(text))
        raise ReadError(
            msg(
                "its dates are cells up to the 12th and text after it, so Excel has "
                "probably stored the cells with day and month swapped. Import the "
                "original file; if they are right, add --date-order"
            ),
            Question(
                msg("Excel may have swapped day and month in the dates up to the 12th. Are they right?"),
                (Answer(msg("Yes, I have checked them"), {"date_order": order}),),
            ),
        )


def _question(orders: Iterable[DateOrder]) -> Question:
    answers = tuple(Answer(_LABELS[order], {"date_order": order}) for order in orders)
    return Question(msg("In which order are the parts of the file's dates?"), answers)
