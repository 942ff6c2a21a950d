"""The rows of an address list as houses. A row whose house or position is in doubt is refused."""

import hashlib
import re
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from aeronoise.office.addresses.parsing import house_number, split_address
from aeronoise.office.addresses.words import KINDS, TOWN_KINDS, plain, sound
from noisecore.geometry import distance_m
from noisecore.language import msg
from noisecore.records.addresses import ADDRESSES
from noisecore.settings import Settings

# Rows of one address further apart than this are not one house with its entrances.
_ONE_HOUSE_M = 200
_DISTRICT_M = 150_000
_MONTHS = "янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_A_DATE = re.compile(rf"(?i)\d+([-./])\d+\1\d+( .*)?|\d\d?[-. ]({_MONTHS})\w*\.?|({_MONTHS})\w*[-. ]+\d+")
# The same in a cell without a format: the days since 1900.
_A_DAY_COUNT = re.compile(r"[345]\d{4}")
_TOWN_WORDS = {*TOWN_KINDS.split(), *"гсдп"}
_PARTS = ["town", "street", "house", "postcode"]


def houses_of(rows: pd.DataFrame, settings: Settings) -> tuple[pd.DataFrame, dict[int, str], list[str]]:
    """Rows of LISTED as records without a time, the reasons for refusal by line, and warnings."""
    texts = rows[["address", "town", "street", "house", "block", "structure", "letter", "postcode"]]
    reasons: dict[int, str] = {}
    parts = {}
    for line, *cells in texts.fillna("").astype(object).itertuples():
        found = _house(*cells)
        if isinstance(found, str):
            reasons[line] = found
        else:
            parts[line] = (_identity(*found[:3]), *found)
    houses = pd.DataFrame(list(parts.values()), list(parts), ["id", *_PARTS]).join(rows[["lat", "lon"]])
    misplaced, warnings = _misplaced(houses, settings)
    houses = houses.drop(list(misplaced))
    reasons |= misplaced | (scattered := _scattered(houses))
    houses = houses.drop(list(scattered))
    if len(houses) and not houses["town"].any():
        warnings.append(
            msg("it names no town, so an address typed with its town will be a question; add --set town=NAME")
        )
    if len(houses) and not houses["street"].any():
        warnings.append(msg('it names no street; if a column holds them, add --map street="COLUMN"'))
    return houses.reindex(columns=ADDRESSES.names), reasons, warnings


def _house(
    address: str, town: str, street: str, house: str, block: str, structure: str, letter: str, postcode: str
) -> tuple[str, str, str, str] | str:
    """The town, street, house and postcode; or why there are none."""
    if not house and (whole := split_address(address or street)):
        town, street, house, postcode = whole[0] or town, whole[1], whole[2], postcode or whole[3]
    elif not street and (whole := split_address(address) or split_address(f"{address}, 1")):
        town, street = whole[0] or town, whole[1]
    house, block, structure, postcode = (
        re.sub(r"[.,]0$", "", c) for c in (house, block, structure, postcode)
    )
    russian = not (town + street).isascii()
    if not house:
        return msg("it has no house number")
    if not (town or street):
        return msg("it has neither a street nor a town")
    # OpenStreetMap's "building" is the kind of building.
    block = "" if block.isascii() and block.replace("_", "").isalpha() and len(block) > 1 else block
    if _A_DATE.fullmatch(house) or (russian and _A_DAY_COUNT.fullmatch(house)):
        return msg(
            "house {house} is a date, which Excel makes of a number such as 12/1; format the column as "
            "text and type it again",
            house=repr(house),
        )
    house += letter
    for cell, mark in ((block, "корп." if russian else "bldg"), (structure, "стр." if russian else "str.")):
        if cell and cell != "0":
            house += f" {cell}" if re.match(r"[^\W\d_]+[. ]*\d", cell) else f" {mark} {cell}"
    if house_number(house) is None:
        return msg("house {house} is not a number such as 12, 12a or 12/1", house=repr(house[:40]))
    return town, street, house, postcode


def _identity(town: str, street: str, house: str) -> str:
    number = house_number(house)
    key = f"{_words(town)}|{_words(street)}|{number and number.key.translate(_SAME_LETTERS)}"
    return hashlib.sha256(key.encode()).hexdigest()[:16]


_SAME_LETTERS = str.maketrans("ae", "ае")


@lru_cache(maxsize=20_000)
def _words(name: str) -> str:
    """Whatever their order, case and abbreviations."""
    words = (word for word in re.findall(r"\w+", plain(name).replace("-", "")) if word not in _TOWN_WORDS)
    return " ".join(sorted(KINDS.get(sound(word), word) for word in words))


def _misplaced(houses: pd.DataFrame, settings: Settings) -> tuple[dict[int, str], list[str]]:
    lat, lon = (houses[name].to_numpy(dtype=float) for name in ("lat", "lon"))
    nowhere = (lat == 0) & (lon == 0)
    reasons: dict[int, str] = dict.fromkeys(houses.index[nowhere], msg("its position is 0, 0"))
    known: list[Any] = [settings.airport, *settings.points]
    centre = next(((place.lat, place.lon) for place in known if place.lat is not None), None)
    if centre is None:
        return reasons, []
    far = (distance_m(*centre, lat, lon) > _DISTRICT_M) & ~nowhere
    swapped = far & (distance_m(*centre, np.clip(lon, -90, 90), lat) <= _DISTRICT_M)
    reasons |= dict.fromkeys(houses.index[swapped], msg("its latitude and longitude have changed places"))
    if not len(astray := houses.index[far & ~swapped]):
        return reasons, []
    warning = msg(
        "houses over {km} km from the airport: {count}, the first on line {line}; check their positions",
        km=_DISTRICT_M // 1000,
        count=len(astray),
        line=astray[0],
    )
    return reasons, [warning]


def _scattered(houses: pd.DataFrame) -> dict[int, str]:
    """Which of two places is the address's cannot be told, so neither is stored."""
    twice = houses[houses["id"].duplicated(keep=False)]
    first = twice.groupby("id")[["lat", "lon"]].transform("first")
    metres = distance_m(*(part[name].to_numpy(float) for part in (first, twice) for name in ("lat", "lon")))
    reasons: dict[int, str] = {}
    for _, rows in twice[twice["id"].isin(twice.loc[metres > _ONE_HOUSE_M, "id"])].groupby("id"):
        lines = ", ".join(map(str, rows.index[:5]))
        reasons |= dict.fromkeys(
            rows.index, msg("lines {lines} give one address different places", lines=lines)
        )
    return reasons
