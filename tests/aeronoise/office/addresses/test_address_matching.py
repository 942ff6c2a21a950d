import random

import pandas as pd
import pytest

from aeronoise.office.addresses import AddressList
from aeronoise.office.addresses.parsing import split_address
from benchmarks.addresses import district, list_of, score

STREETS = {
    ("Химки", "улица Ленина"): "12|12а|12б|12в|12/1|14 корп. 1|14 корп. 2|16 стр. 3|18|20г",
    ("Лобня", "ул. Ленина"): "12|14",
    ("Химки", "Ленинская улица"): "12",
    ("Химки", "Берёзовая аллея"): "3",
    ("Химки", "Юбилейный проспект"): "7",
    ("Химки", "Ленинградское шоссе"): "1",
    ("Химки", "1-я Советская улица"): "5|1",
    ("Химки", "2-я Советская улица"): "5",
    ("Химки", "улица 8 Марта"): "8|2",
    ("Химки", "улица Маршала Жукова"): "4",
    ("Химки", "улица Серова"): "9",
    ("Химки", "Набережная улица"): "2",
    ("Химки", "Большая Садовая улица"): "6",
    ("д. Чашниково", ""): "25",
    ("Зеленоград", "мкр. 3"): "11",
    ("Hounslow", "Bath Road"): "221B|14-16",
    ("Hounslow", "St John's Close"): "4",
    ("SeaTac", "South 154th Street"): "12345",
    ("Kloten", "Schaffhauserstraße"): "90",
    ("Bogotá", "Calle 26"): "103-9",
}
LIST = AddressList(
    pd.DataFrame(
        {"town": town, "street": street, "house": house, "postcode": None, "lat": 56.0, "lon": 37.0}
        for (town, street), houses in STREETS.items()
        for house in houses.split("|")
    )
)


@pytest.mark.parametrize(
    ("label", "spellings"),
    {
        "Химки, улица Ленина, 12": (
            "141400, Московская обл., г. Химки, ул. Ленина, д. 12, кв. 5",
            "ленина 12 г. химки",
            "ХИМКИ УЛ.ЛЕНИНА Д.12 КВ.7 2 подъезд",
            "Химки, Ленена 12",
            "Xимки, Лeнинa 12",
            "12 Lenina Street, Khimki, Russia",
        ),
        "Химки, улица Ленина, 12а": ("Химки Ленина 12 А", "Химки, Ленина, 12-a", "Химки Ленина 12 лит. А"),
        "Химки, улица Ленина, 12б": ("Himki, ul. Lenina, d. 12b",),
        "Химки, улица Ленина, 12/1": ("Химки, Ленина 12 / 1", "Химки Ленина 12\\1 кв 4"),
        "Химки, улица Ленина, 14 корп. 2": ("Химки Ленина 14к2", "Химки, Ленина, д. 14, корпус 2, кв. 1"),
        "Химки, улица Ленина, 16 стр. 3": ("Химки Ленина 16с3", "Khimki Lenina 16 str. 3"),
        "Химки, улица Ленина, 18": ("Химки, Ленина 18-45",),
        "Химки, улица Ленина, 20г": ("Ленина 20г Химки", "Химки Ленина 20 Г кв 3"),
        "Химки, Ленинская улица, 12": ("Ленинская 12", "leninskaya 12"),
        "Химки, Берёзовая аллея, 3": ("березовая ал. 3", "Beryozovaya alleya 3"),
        "Химки, Юбилейный проспект, 7": ("Юбилейный пр-т 7", "пр. Юбилейний, 7", "Yubileyny prospekt 7"),
        "Химки, Ленинградское шоссе, 1": ("Ленинградское ш., вл. 1",),
        "Химки, 1-я Советская улица, 5": ("Первая Советская 5", "Советская 1-я, 5", "1-ya Sovetskaya 5"),
        "Химки, улица 8 Марта, 8": ("8 марта 8", "ул. Восьмого Марта д 8", "8-го Марта, 8"),
        "Химки, улица Маршала Жукова, 4": ("Жукова 4", "ул. М. Жукова, 4"),
        "Химки, Набережная улица, 2": ("Набережная 2",),
        "Химки, Большая Садовая улица, 6": ("Б. Садовая 6",),
        "д. Чашниково, 25": ("деревня Чашниково дом 25",),
        "Зеленоград, мкр. 3, 11": ("3 микрорайон, д. 11",),
        "Hounslow, Bath Road, 221B": ("Flat 2, 221b Bath Rd, Hounslow TW3 3BN",),
        "Hounslow, Bath Road, 14-16": ("14-16 bath road",),
        "Hounslow, St John's Close, 4": ("4 Saint Johns Close",),
        "SeaTac, South 154th Street, 12345": ("12345 S 154th St, SeaTac, WA 98188",),
        "Kloten, Schaffhauserstraße, 90": ("Schaffhauserstr. 90, 8302 Kloten",),
        "Bogotá, Calle 26, 103-9": ("Calle 26 # 103-9, Bogota",),
    }.items(),
)
def test_an_address_is_found_as_people_write_it(label, spellings):
    found = {typed: getattr(LIST.find(typed).address, "label", None) for typed in (label, *spellings)}
    assert found == dict.fromkeys(found, label)


@pytest.mark.parametrize(
    ("typed", "endings"),
    [
        ("Ленина 12", ["Лобня, ул. Ленина, 12", "Химки, улица Ленина, 12"]),
        ("Ленина 14", ["Лобня, ул. Ленина, 14", "14 корп. 1", "14 корп. 2"]),
        ("Ленина 18", ["Химки, улица Ленина, 18"]),
        ("Химки, Ленина 14", ["14 корп. 1", "14 корп. 2"]),
        ("Химки, Ленина 14-2", ["14 корп. 1", "14 корп. 2"]),
        ("Химки, Ленина 12B", ["12б", "12в"]),
        ("Химки, Ленина 18а", ["18"]),
        ("Химки, пер. Ленина 18", ["18"]),
        ("Советская 5", ["1-я Советская улица, 5", "2-я Советская улица, 5"]),
        ("Седова 9", ["улица Серова, 9"]),
        ("Садовая 6", ["Большая Садовая улица, 6"]),
        ("Тверь, Ленинская 12", ["Ленинская улица, 12"]),
        *(
            (typed, [])
            for typed in ("Химки, Ленина 13", "Химки, Ленина 121", "Ленинская 18", "Химки, Ленина")
        ),
        *((typed, []) for typed in ("Лобня, Серова 9", "3-я Советская 5", "ул. Марта", "12", "", "%_'\"<b>")),
    ],
)
def test_what_is_not_sure_is_asked_or_not_found(typed, endings):
    match = LIST.find(typed)
    assert (match.status, len(match.candidates)) == ("several" if endings else "none", len(endings))
    assert all(each.label.endswith(end) for each, end in zip(match.candidates, endings, strict=True))


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        (
            "141400, г. Химки, ул. 8 Марта, д. 12, корп. 2",
            ("г. Химки", "ул. 8 Марта", "12, корп. 2", "141400"),
        ),
        ("г. Химки ул. Ленина 12/1", ("г. Химки", "ул. Ленина", "12/1", "")),
        ("Химки, мкр. 3, 1-я Лесная, 5а", ("Химки, мкр. 3", "1-я Лесная", "5а", "")),
        ("14-16 Bath Road, Hounslow TW3 3BN", ("Hounslow", "Bath Road", "14-16", "TW33BN")),
        ("Calle 26 # 103-9, Bogotá", ("Bogotá", "Calle 26", "103-9", "")),
        ("Химки, ул. 8 Марта", None),
    ],
)
def test_a_list_in_one_column_is_taken_apart(line, parts):
    assert split_address(line) == parts


def test_spoilt_addresses_are_found_or_asked_and_never_misplaced():
    chance = random.Random(3)
    houses = district(20_000, chance)
    scores, wrong = score(houses, list_of(houses), 500, chance)
    assert wrong == [] and scores["not in the list"].total() > 50
    for spoiling in ("other abbreviations and order", "transliterated", "look-alike letters"):
        assert scores[spoiling]["right"] > 0.9 * scores[spoiling].total(), spoiling
