"""How often a spoilt address is found, asked about or WRONGLY placed, and how quickly.

The district is made up, from common names of streets with their near namesakes. A tenth of its streets
and houses are kept off the list, and typed all the same.

    python -m benchmarks.addresses --houses 100000 --typed 5000
"""

import argparse
import random
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from aeronoise.office.addresses import AddressList

_NEAR = "Химки Лобня Долгопрудный Сходня Чашниково Шемякино Перепечино Дубровки Носово Пикино"
_TOWNS = _NEAR.split()
_TOWNS += [
    f"{stem}{end}" for stem in ("Берез", "Сосн", "Ольх", "Липк", "Ключ") for end in ("ово", "овка", "ищи")
]
_PLAIN_NAMES = """
    Ленина Ленинская Ленинградская Лунина Серова Седова Перова Кирова Чехова Чкалова Гагарина Пушкина
    Горького Мира Победы Строителей Авиаторов Лесная Луговая Полевая Садовая Советская Школьная Речная
    Заречная Горная Нагорная Подгорная Новая Южная Северная Западная Восточная Озёрная Берёзовая Зелёная
    Молодёжная Юбилейная Центральная Первомайская Октябрьская Комсомольская Пионерская Железнодорожная
    Вокзальная Парковая Маркова Панфилова Панфиловцев Щорса Жуковского Циолковского Чайковского
    Маяковского Московская Мостовая Дачная Майская Мирная Сосновая Цветочная Ягодная Кольцевая Калинина
    Малинина Попова Панова Павлова Фрунзе
"""
_NAMES = _PLAIN_NAMES.split()
_NAMES += ["8 Марта", "9 Мая", "50 лет Октября", "Маршала Жукова", "Льва Толстого", "Большая Садовая"]
_NAMES += [f"{number}-я {name}" for number in (1, 2, 3) for name in ("Советская", "Лесная", "Парковая")]
_KINDS = {"ул.": ("улица", "ул", "ул."), "пер.": ("переулок", "пер"), "пр-т": ("проспект", "просп.", "пр.")}
_LETTERS = "абвгдеёжзийклмнопрстуфхцчшщъыьэюя"
_SYSTEMS = [
    dict(zip(_LETTERS, system.split(","), strict=True))
    for system in (
        "a,b,v,g,d,e,yo,zh,z,i,y,k,l,m,n,o,p,r,s,t,u,f,kh,ts,ch,sh,shch,,y,,e,yu,ya",
        "a,b,v,g,d,e,e,zh,z,i,j,k,l,m,n,o,p,r,s,t,u,f,h,c,ch,sh,sch,,y,',e,ju,ja",
    )
]


class House(NamedTuple):
    town: str
    kind: str
    name: str
    number: str
    listed: bool

    @property
    def label(self) -> str:
        return f"{self.town}, {self.kind} {self.name}, {self.number}"


def district(count: int, chance: random.Random) -> list[House]:
    streets = [(town, "ул.", name) for town in _TOWNS for name in _NAMES]
    streets += [
        (t, kind, n) for t, _, n in streets for kind in ("пер.", "пр-т") if n.endswith(("ова", "ина"))
    ]
    streets = chance.sample(streets, min(count // 30, len(streets) * 2 // 3))
    houses = []
    for street in streets:
        listed = chance.random() > 0.1
        for base in range(1, round(count / len(streets) / 1.25 / 0.81) + 1):
            endings = chance.choices(
                [[""], ["", "а"], ["", "б", "в"], ["/1"], [" корп. 1", " корп. 2"]], [16, 1, 1, 1, 2]
            )
            houses += [House(*street, f"{base}{end}", listed and chance.random() > 0.1) for end in endings[0]]
    return houses


def written(house: House, chance: random.Random, town: bool = True) -> str:
    kind, pick = chance.choice(_KINDS[house.kind]), chance.choice
    name = pick([house.name, house.name.replace("1-я", "Первая").replace("2-я", "2я").replace("ё", "е")])
    street = pick([f"{kind} {name}", f"{name} {kind}"])
    number = house.number.replace(" корп. ", pick([" корп. ", "к", ", корпус ", " к."]))
    parts = [street, pick(["", "д. ", "дом ", "д."]) + number + pick(["", "", ", кв. 17", " кв 3"])]
    if town:
        parts.insert(pick([0, 0, 2]), pick(["", "г. "]) + house.town)
    text = pick(["", "", "141400, ", "Московская обл., "]) + pick([", ", " "]).join(parts)
    return pick([text, text.lower(), text.upper()])


def _slipped(house: House, chance: random.Random) -> str:
    name = house.name
    at = chance.randrange(max(name.rfind(" "), 0) + 1, len(name) - 1)
    other = chance.choice(_LETTERS)
    edits = ("", name[at] * 2, other, other + name[at])
    slips = [name[:at] + edit + name[at + 1 :] for edit in edits]
    slip = chance.choice([*slips, name[:at] + name[at + 1] + name[at] + name[at + 2 :]])
    return written(house._replace(name=slip), chance)


def _in_latin(house: House, chance: random.Random) -> str:
    return written(house, chance).lower().translate(str.maketrans(chance.choice(_SYSTEMS)))


def _look_alike(house: House, chance: random.Random) -> str:
    twins = dict(zip("аеорсхАЕОРСХКМТВН", "aeopcxAEOPCXKMTBH", strict=True))
    return "".join(twins.get(c, c) if chance.random() < 0.3 else c for c in written(house, chance))


SPOILINGS: dict[str, Callable[[House, random.Random], str]] = {
    "other abbreviations and order": written,
    "one slip in the street": _slipped,
    "transliterated": _in_latin,
    "look-alike letters": _look_alike,
    "no town": lambda house, chance: written(house, chance, town=False),
}


def list_of(houses: list[House]) -> AddressList:
    rows = [(h.town, f"{h.kind} {h.name}", h.number, "", 56.0, 37.0) for h in houses if h.listed]
    return AddressList(pd.DataFrame(rows, columns=["town", "street", "house", "postcode", "lat", "lon"]))


def score(
    houses: list[House], addresses: AddressList, count: int, chance: random.Random
) -> tuple[dict[str, Counter[str]], list[str]]:
    """By spoiling, how many were right, asked, missed and WRONG; and the wrong ones."""
    scores: dict[str, Counter[str]] = defaultdict(Counter)
    wrong = []
    for house in chance.choices(houses, k=count):
        spoiling = chance.choice(list(SPOILINGS))
        match = addresses.find(typed := SPOILINGS[spoiling](house, chance))
        if match.address:
            outcome = "right" if match.address.label == house.label else "WRONG"
        elif house.listed:
            outcome = "asked" if house.label in [each.label for each in match.candidates] else "missed"
        else:
            outcome = "asked" if match.candidates else "right"
        scores[spoiling if house.listed else "not in the list"][outcome] += 1
        if outcome == "WRONG":
            wrong.append(f"{typed} -> {match.candidates[0].label}, not {house.label}")
    return scores, wrong


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("houses", 100_000), ("typed", 5000), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    chance = random.Random(options.seed)
    houses = district(options.houses, chance)
    began = time.process_time()
    addresses = list_of(houses)
    loaded = time.process_time()
    scores, wrong = score(houses, addresses, options.typed, chance)
    each_ms = (time.process_time() - loaded) / options.typed * 1000
    table = pd.DataFrame(scores).T.reindex(columns=["right", "asked", "missed", "WRONG"])
    print(table.fillna(0).astype(int).to_string(), *wrong, sep="\n")
    print(f"{len(addresses)} houses indexed in {loaded - began:.2f} s; {each_ms:.1f} ms an address")


if __name__ == "__main__":
    main()
