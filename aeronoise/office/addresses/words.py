"""The words of an address, in a form that is alike in either alphabet and any transliteration."""

import re
import unicodedata
from functools import lru_cache

_CYRILLIC = re.compile("[а-я]")
_LATIN_TWINS, _CYRILLIC_TWINS = "abcehkmoptxy", "авсенкмортху"
TO_CYRILLIC = str.maketrans(_LATIN_TWINS, _CYRILLIC_TWINS)
TO_LATIN = str.maketrans(_CYRILLIC_TWINS, _LATIN_TWINS)
_TRANSLITERATED = str.maketrans("абвгдезийклмнопрстуфхцыэ", "abvgdeziiklmnoprstufhcie", "ъь") | str.maketrans(
    {"ж": "zh", "ч": "ch", "ш": "sh", "щ": "sh", "ю": "iu", "я": "ia"}
)
# Where the systems of transliteration differ.
_ALIKE = [
    (re.compile(pattern), sound)
    for pattern, sound in (
        ("shch|sch|shh", "sh"),
        ("kh", "h"),
        ("t[sz]", "c"),
        ("[yj]", "i"),
        ("x", "ks"),
        ("w", "v"),
        (r"([a-z])\1+", r"\1"),
        ("i[eo]", "e"),
    )
]


def plain(text: str) -> str:
    """In lower case, without ё, accents and apostrophes, and with each word in one alphabet."""
    text = unicodedata.normalize("NFKC", text.replace("№", " № ")).casefold().replace("ё", "е")
    text = re.sub("[‐-―−]", "-", re.sub("['`’ʼʹ\u00ad\u200b]", "", text)).replace("\\", "/")
    text = re.sub(r"[^\W\d_]+", lambda word: _one_alphabet(word[0]), text)
    if is_cyrillic(text):
        # Among Russian words, "kb" is кв. A lone letter may be a house's, which is read both ways.
        text = re.sub(rf"(?<![^\W\d_])[{_LATIN_TWINS}]{{2,}}(?![^\W\d_])", _in_cyrillic, text)
    return " ".join(text.split())


def _in_cyrillic(word: re.Match[str]) -> str:
    return word[0].translate(TO_CYRILLIC)


@lru_cache(maxsize=50_000)
def _one_alphabet(word: str) -> str:
    if not _CYRILLIC.search(word):
        return "".join(c for c in unicodedata.normalize("NFD", word) if not unicodedata.combining(c))
    is_latin = any("a" <= c <= "z" and c not in _LATIN_TWINS for c in word)
    return word.translate(TO_LATIN if is_latin else TO_CYRILLIC)


def is_cyrillic(text: str) -> bool:
    return bool(_CYRILLIC.search(text))


@lru_cache(maxsize=50_000)
def sound(word: str) -> str:
    """Щёлковская, Shchelkovskaya and Schjolkovskaja all give "shelkovskaia"."""
    word = word.translate(_TRANSLITERATED)
    for pattern, replacement in _ALIKE:
        word = pattern.sub(replacement, word)
    return word


def _sounds(words: str) -> frozenset[str]:
    return frozenset(map(sound, words.split()))


# A kind of street starts with this mark, so that no name can be taken for it.
KIND = "~"
STREET, AVENUE, PASSAGE = "~street", "~avenue", "~passage"
# "пр." stands for both проспект and проезд.
AVENUE_OR_PASSAGE = "~pr"
KINDS = {
    spelling: kind
    for kind, spellings in {
        STREET: "улица улице ул street st saint str strasse straat rue calle cl",
        AVENUE: "проспект проспекте просп пркт прт avenue ave av avenida",
        PASSAGE: "проезд проезде прд",
        AVENUE_OR_PASSAGE: "пр",
        "~lane": "переулок переулке пер lane ln",
        "~highway": "шоссе highway hwy",
        "~boulevard": "бульвар бульваре бул бульв boulevard blvd",
        "~square": "площадь пл square sq",
        "~embankment": "набережная наб embankment",
        "~alley": "аллея ал alley",
        "~dead-end": "тупик туп",
        "~estate": "микрорайон мкр мкрн",
        "~quarter": "квартал квл",
        "~line": "линия",
        "~tract": "тракт",
        "~road": "road rd",
        "~drive": "drive dr",
        "~court": "court ct",
        "~close": "close",
        "~crescent": "crescent cres",
        "~terrace": "terrace ter",
        "~way": "way",
        "~carrera": "carrera cra kr",
    }.items()
    for spelling in _sounds(spellings)
} | {"place": "~square"}

TOWN_KINDS = "город гор деревня дер село поселок пос пгт рп снт станица хутор town city village"
# Words that tell no two houses of a district apart.
IDLE = _sounds(
    f"{TOWN_KINDS} россия рф российская федерация мо имени им дом на в russia uk usa england the of at"
)
# What people leave out of a street that is named after someone.
TITLES = _sounds(
    "маршала генерала адмирала академика профессора летчика космонавта героя писателя авиаконструктора "
    "капитана лейтенанта братьев александра алексея валерия владимира зои ивана карла клары константина льва "
    "максима михаила николая олега петра розы сергея степана фридриха юрия"
)

_ORDINAL_STEMS = "перв втор трет четверт пят шест седьм восьм девят десят"
_ENGLISH_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth"
ORDINALS = {
    sound(stem + ending): str(number)
    for number, stem in enumerate(_ORDINAL_STEMS.split(), 1)
    for ending in ("ая", "ый", "ой", "ое", "ого", "ья", "ий", "ье", "ьего")
} | {sound(word): str(number) for number, word in enumerate(_ENGLISH_ORDINALS.split(), 1)}
