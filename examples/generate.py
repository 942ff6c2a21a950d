"""Write the guides' files: September 2025 at an invented airport. Run `python examples/generate.py`."""

import csv
import math
import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

Row = tuple[datetime, list[str | float]]

FIRST, DAYS = datetime(2025, 9, 1), 30
# Each aircraft lands at this hour and leaves 70 minutes later as the next flight number.
TIMETABLE = [
    (7.5, "ZZA", 101, "A320"),
    (10.0, "ZZB", 201, "B738"),
    (14.0, "ZZA", 103, "A320"),
    (18.5, "ZZB", 203, "B738"),
    (22.3, "ZZA", 105, "A320"),
]
# The seconds from the runway to a point, and the usual L_Amax there.
HEARD = {
    "departure": {"P1": (45, 71.0), "P2": (85, 66.0)},
    "arrival": {"P1": (-50, 68.0), "P2": (-110, 64.0)},
}
# What the guides find: a loud freighter on three nights, the last of which the log lacks at first,
# and one loud noise that is no aircraft.
FREIGHTER = {datetime(2025, 9, 4, 23, 50): 83.4, datetime(2025, 9, 11, 23, 52): 84.1}
LOGGED_LATE = {datetime(2025, 9, 25, 23, 55): 82.6}
MOWER: Row = (datetime(2025, 9, 17, 12, 40, 10), ["P2", 87.2, 97.0, 19.0])

FILES = {
    "events": ("события", "Point,LAmax,SEL,t10", "Пункт,LAмакс,LAE,Длительность"),
    "movements": ("рейсы", "Flight,Operation,Aircraft type,Runway", "Рейс,Операция,Тип ВС,ВПП"),
    "weather": (
        "погода",
        "Wind speed (m/s),Temperature,Humidity,Precipitation",
        "Скорость ветра,Температура,Влажность,Осадки",
    ),
}
FILES["movements-late"] = ("рейсы-дополнение", *FILES["movements"][1:])
RUSSIAN = {"departure": "взлёт", "arrival": "посадка", "no": "нет"}


def flights(chance: random.Random) -> Iterator[tuple[Row, float | None]]:
    """Each movement, with its level at P1 where that is not the usual one."""
    for day in range(DAYS):
        for hour, airline, number, aircraft in TIMETABLE:
            landing = FIRST + timedelta(days=day, hours=hour, minutes=chance.randint(-12, 12))
            yield (landing, [f"{airline}{number}", "arrival", aircraft, "09"]), None
            leaving = landing + timedelta(minutes=70)
            yield (leaving, [f"{airline}{number + 1}", "departure", aircraft, "27"]), None
    for time, level in (FREIGHTER | LOGGED_LATE).items():
        yield (time, ["ZZC902", "departure", "IL76", "27"]), level


def events_of(movement: Row, level_at_p1: float | None, chance: random.Random) -> Iterator[Row]:
    time, (_, operation, *_) = movement
    heard = HEARD[str(operation)]
    for point, (delay, usual) in heard.items():
        scatter = max(-3, min(3, chance.gauss(0, 1.3)))
        lamax = usual + scatter
        if level_at_p1:
            lamax = level_at_p1 if point == "P1" else level_at_p1 - 10
        duration = float(chance.randint(16, 26))
        sel = lamax + 10 * math.log10(duration / 2)
        yield time + timedelta(seconds=delay + chance.randint(-8, 8)), [point, lamax, sel, duration]


def weather(chance: random.Random) -> Iterator[Row]:
    for hour in range(0, DAYS * 24 + 8, 2):
        warmth = math.sin((hour - 9) / 24 * math.tau)
        yield FIRST + timedelta(hours=hour), [chance.uniform(1, 4), 16 + 3 * warmth, 78 - 8 * warmth, "no"]


def write(name: str, rows: list[Row]) -> None:
    russian_name, english_header, russian_header = FILES[name]
    english: list[list[str]] = [["Date", "Time", *english_header.split(",")]]
    russian: list[list[str]] = [["Дата", "Время", *russian_header.split(",")]]
    for time, cells in sorted(rows, key=lambda row: row[0]):
        clock = f"{time:%H:%M:%S}" if name == "events" else f"{time:%H:%M}"
        english.append([f"{time:%Y-%m-%d}", clock])
        russian.append([f"{time:%d.%m.%Y}", clock])
        for cell in cells:
            english[-1].append(cell if isinstance(cell, str) else f"{cell:.1f}")
            russian[-1].append(
                RUSSIAN.get(cell, cell) if isinstance(cell, str) else f"{cell:.1f}".replace(".", ",")
            )
    for path, table, delimiter, encoding in (
        (f"en/{name}.csv", english, ",", "utf-8"),
        # Without the mark at its start, Excel misreads UTF-8.
        (f"ru/{russian_name}.csv", russian, ";", "utf-8-sig"),
    ):
        target = Path(__file__).parent / path
        target.parent.mkdir(exist_ok=True)
        with target.open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(table)


def main() -> None:
    chance = random.Random(22283)
    flown = list(flights(chance))
    write("events", [MOWER, *(event for flight in flown for event in events_of(*flight, chance))])
    write("movements", [row for row, _ in flown if row[0] not in LOGGED_LATE])
    write("movements-late", [row for row, _ in flown if row[0] in LOGGED_LATE])
    write("weather", list(weather(chance)))


if __name__ == "__main__":
    main()
