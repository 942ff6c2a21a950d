import pytest

from ingest.files import ReadError
from tests.ingest.files.reading import read_file
from tests.support import shared_case


def log(header, *cells, operation="arrival"):
    rows = [f"2026-03-02 10:{minute:02d};SU{minute};{operation};{cell}" for minute, cell in enumerate(cells)]
    return "\n".join([f"time;flight;operation;{header}", *rows, ""])


@pytest.mark.parametrize(
    ("cancelled", "words"),
    [
        (True, ["CANCELLED", "Canceled (wx)", "CNL", "Отменён", "рейс отменен", "Отмена", "Не выполнен"]),
        (True, ["Diverted", "Diverted to LED", "Ушёл на запасной"]),
        (False, ["Delayed", "Landed 10:02", "Вылетел", "Задержан", "Diverted from LED", "not cancelled"]),
    ],
)
def test_status_words(read, cancelled, words):
    result = read(log("Статус", *words), "movements")
    assert result.column("cancelled") == [cancelled or None] * len(words)
    assert not result.table.warnings


@pytest.mark.parametrize(
    "word", ["XQ", "1", "Cancelled, then reinstated", "Задержан из-за отмены SU5", "slot cancelled"]
)
def test_other_statuses_are_asked_about(read, word):
    with pytest.raises(ReadError, match=word):
        read(log("Статус", "", word), "movements")


def test_a_diverted_departure_left_here(read):
    assert read(log("Status", "Diverted", operation="DEP"), "movements").column("cancelled") == [None]
    flags = log("CANCELLED;DIVERTED", "0.00;1.00", "1.00;0.00", operation="DEP")
    assert read(flags, "movements").column("cancelled") == [None, True]


def test_every_column_is_read_and_only_doubtful_remarks_are_named(read):
    cells = ["Scheduled;CNL;", ";VIP;", ";;после отмены SU7"]
    result = read(log("Status;Remark;Comment", *cells), "movements")
    assert result.column("cancelled") == [True, None, None]
    (comment,) = result.table.warnings
    assert "после отмены SU7" in comment


def test_cancelled_rows_are_counted_and_need_no_time(read):
    table = read_file(shared_case("files/04-cancelled.csv"), "movements").table
    assert "cancelled flights, which are stored but take no noise: 1" in table.notes
    result = read(log("Status", "Landed") + ";SU9;arrival;Cancelled\n", "movements")
    assert (len(result.rows), result.refused) == (1, {})
    assert "rows passed over: 1 cancelled and without a time" in result.table.notes
