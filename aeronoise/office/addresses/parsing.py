"""An address taken apart into words and numbers. Which number is the house's, only the list can tell."""

import re
from dataclasses import dataclass
from functools import lru_cache

from aeronoise.office.addresses.words import IDLE, KINDS, ORDINALS, TOWN_KINDS, plain, sound

_END = r"(?![^\W\d_])"
_START = r"(?<![^\W\d_])"
_LETTER = rf"[^\W\d_]{_END}"
_INDOORS = (
    "квартира|кв|офис|оф|подъезд|под|этаж|эт|комната|комн|ком|помещение|пом"
    "|kvartira|kv|apartment|apt|flat|unit|suite|ste|floor|room"
)
_FLAT = re.compile(
    rf"{_START}(?:{_INDOORS})\.? ?[№#]? ?\d+(?:{_LETTER})?"
    r"|\d+(?:-?(?:й|ой|ый|st|nd|rd|th))? (?:подъезд|этаж|floor)"
    r"\b(?!\.? ?\d)",
    re.IGNORECASE,
)
_REGION = re.compile(
    r"\w+(?:ая|ий|ой|a[yji]a|[iyo][yji]|y) "
    r"(?:область|обл|край|район|р-н|р-он|oblast|obl|region|district)\b\.?"
    r"|\b(?:область|обл|район|р-н)\.? \w+(?:ая|ий|ой)\b|\b(?:городской округ|г\. ?о\.)"
)
# Russian, British, Dutch, and five digits with an American state before them.
_POSTCODE = re.compile(
    r"(?<![\w/-])(\d{6}|[a-z]{1,2}\d[a-z\d]? \d[a-z]{2}"
    r"|\d{4} ?(?!st|nd|rd|th)[a-z]{2}(?= [a-z]|,|$))(?![\w/-])"
    r"|(?:(?<=, )[a-z]{2} )?(?<![\w/-])(\d{5})(?:-\d{4})?(?![\w/-])",
    re.IGNORECASE,
)
_COMPASS = ("north", "south", "east", "west")
_SHORTENED = [
    (re.compile(pattern), whole)
    for pattern, whole in (
        (r"\b(пр|кв|pr)-(к?т|д|л|k?t|d)\b", r"\1\2"),
        (r"\b(б-р|b-r)\b", "бульвар"),
        (r"\bм-н\b", "мкр"),
        (r"(?<=[^\W\d_] )(ш|sh)\b|\b(ш|sh)\.", " шоссе "),
        *((rf"(?<=\d ){side[0]}\.? (?=[a-z]{{3}}|\d+[snrt])", f"{side} ") for side in _COMPASS),
        (r"(?<=[a-z]{3})(strasse|straat|str)\b", r" \1"),
    )
]
_HOUSE_MARK = r"дом|д|владение|влд?|участок|уч|dom|d|house|no|nr"
_BLOCK, _STRUCTURE = (
    "корпус|корп|кор|к|korpus|korp|k|building|bldg|bld|block",
    "строение|стр|с|stroenie|str|s|c",
)
_NUMBER = (
    rf"(?P<mark>(?:{_START}(?:{_HOUSE_MARK})\.? ?[№#]?|[№#]) ?)?(?P<base>\d+)"
    rf"(?:(?P<ordinal>-?(?:ая|ый|ой|ий|ья|ого|го|ое|ти|я|й|st|nd|rd|th|a?[yij]a|[yio][yij]|go)|-[yij]){_END}"
    # A letter before a number or a name may be short for корпус, дом, город or село.
    rf"|(?:(?:,? ?(?:литера?|лит|litera?|lit)\.? ?|[ -]?[\"«]?(?![ксдkscd]\.? ?\d)"
    rf"(?!(?<= )(?:[гсдпgsdp]\.? ?|\w\. ?)[^\W\d_]{{2}}(?<!ко)(?<!ст)))"
    rf"(?P<letter>{_LETTER})[\"»]?)?"
    rf"(?: ?/ ?(?P<corner>\d+(?:{_LETTER})?|{_LETTER}))?"
    rf"(?:[ ,]*(?:{_BLOCK})(?:\.? ?(?P<block>\d+(?:{_LETTER})?)|(?<!\bк)[. ]+(?P<block_letter>{_LETTER})))?"
    rf"(?:[ ,]*(?:{_STRUCTURE})\.? ?(?P<structure>\d+(?!\d|st|nd|rd|th)(?:{_LETTER})?))?"
    rf"(?:,? ?(?:литера?|лит)\.? ?(?P<late_letter>{_LETTER}))?)"
)
_TOKEN = re.compile(rf"{_NUMBER}|(?P<word>[^\W\d_]+)")
_NUMBER_AS_TYPED = re.compile(_NUMBER, re.IGNORECASE)
_TOWN_MARK = re.compile(rf"(?i)^((?:[гсдп]|{TOWN_KINDS.replace(' ', '|')})(?:\. ?| )\S+) (?=.*\w{{3}})")
_TOWN_LETTERS = frozenset("гсдпgd")


@dataclass(frozen=True)
class Number:
    base: str
    letter: str = ""
    # What follows the letter: "/1", " k2" for a корпус, " s3" for a строение.
    building: str = ""
    # 1-я or first, which is never a house; and a number after д. or №, which always is.
    ordinal: bool = False
    marked: bool = False
    # Its place among the words and numbers.
    at: int = 0

    @property
    def key(self) -> str:
        return f"{self.base}{self.letter}{self.building}"


@dataclass(frozen=True)
class Parsed:
    # As they sound; kinds of street by their one name.
    words: tuple[str, ...]
    numbers: tuple[Number, ...]
    postcode: str = ""


def postcode_key(text: str) -> str:
    return text.casefold().replace(" ", "")


def without_flat(text: str) -> str:
    return _FLAT.sub(",", " ".join(text.split())).strip(" ,")


def _without_postcode(text: str) -> tuple[str, str]:
    for found in reversed(list(_POSTCODE.finditer(text))):
        rest = f"{text[: found.start()]} , {text[found.end() :]}"
        # An American house may have five digits.
        if len(found[1] or "") == 6 or re.search(r"\d(?!\d*(st|nd|rd|th))", rest):
            return rest, postcode_key(found[1] or found[2])
    return text, ""


def parse(text: str) -> Parsed:
    text, postcode = _without_postcode(without_flat(_REGION.sub(",", plain(text))))
    for pattern, whole in _SHORTENED:
        text = pattern.sub(whole, text)
    words: list[str] = []
    numbers: list[Number] = []
    for at, token in enumerate(_TOKEN.finditer(text)):
        if not token["word"]:
            numbers.append(_number(token, at))
        elif (word := sound(token["word"])) in ORDINALS:
            numbers.append(Number(ORDINALS[word], ordinal=True, at=at))
        elif word and word not in IDLE and token["word"] not in _TOWN_LETTERS:
            words.append(KINDS.get(word, word))
    return Parsed(tuple(words), tuple(numbers), postcode)


def _number(token: re.Match[str], at: int) -> Number:
    parts = (
        ("/", token["corner"]),
        (" k", token["block"] or token["block_letter"]),
        (" s", token["structure"]),
    )
    return Number(
        token["base"].lstrip("0") or "0",
        token["letter"] or token["late_letter"] or "",
        "".join(mark + sound(part) for mark, part in parts if part),
        bool(token["ordinal"]),
        bool(token["mark"]),
        at,
    )


@lru_cache(maxsize=50_000)
def house_number(text: str) -> Number | None:
    """A list's house, such as 12а, 12/1, 12 корп. 2 or 12-14. None for anything else."""
    tokens = list(_TOKEN.finditer(plain(text)))
    if not 1 <= len(tokens) <= 2 or any(token["word"] or token["ordinal"] for token in tokens):
        return None
    first, *others = (_number(token, 0) for token in tokens)
    if others and "-" not in plain(text):
        return None
    return Number(first.base, first.letter, first.building + "".join(f"-{other.key}" for other in others))


def split_address(text: str) -> tuple[str, str, str, str] | None:
    """The town, street, house and postcode of a list's one-line address, each as it is written."""
    text, postcode = _without_postcode(without_flat(text))
    numbers = [found for found in _NUMBER_AS_TYPED.finditer(text) if not found["ordinal"]]
    # The house ends a part of the address, or, in English, begins the first.
    closing = [found for found in numbers if re.match(r"(-\d+\w?)?[ .]*(,|$)", text[found.end() :])]
    marked = [found for found in numbers if found["mark"]]
    opening = [found for found in numbers[:1] if not found.start() and text.isascii()]
    if not (choice := marked[-1:] or closing[-1:] or opening):
        return None
    house = choice[0]
    if (before := numbers[: numbers.index(house)]) and text[before[-1].end() : house.start()] == "-":
        house = before[-1]
    end = house.end() + len(tail[0] if (tail := re.match(r"-\d+\w?", text[house.end() :])) else "")
    ahead, behind = (_parts(side) for side in (text[: house.start()], text[end:]))
    if ahead and (town := _TOWN_MARK.match(ahead[-1])):
        ahead[-1:] = [town[1], ahead[-1][town.end() :]]
    if not (parts := ahead + behind):
        return None
    street = parts.pop(len(ahead) - 1 if ahead else 0)
    return ", ".join(parts), street, text[house.start("base") : end].strip(), postcode.upper()


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip(" .")]
