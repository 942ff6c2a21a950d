"""Which encoding a text file is in.

Our tables hold a few short words among digits. General detectors such as charset-normalizer misjudge about
one such file in ten, so the guess here knows what Russian words look like.
"""

import codecs
import re
from collections import Counter

from noisecore.vocabulary import operation_of

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

# A head start for the code pages that Windows saves in.
_CODE_PAGES = {"cp1251": 1.0, "cp1252": 0.5, "koi8-r": 0.0, "cp866": 0.0}

_RUSSIAN_BY_FREQUENCY = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфёъ"
_COMMON_PAIRS = re.compile(
    "(?=ст|но|то|на|ен|ов|ни|ра|во|ко|ро|по|ер|ре|ос|ор|пр|ал|ли|го|ка|ет|ан|ол|ло|ел|та|ва|ле|ть|ат|ес|ве|ин"
    "|ри|ом|де|те|ит|ти|од|ск|ой|ем|ам|да|ар|ла|ил|ту|ак|ик|ин|ун|ый|ая|ки|се|ме|ев)"
)
_USUAL_SIGNS = "\xa0°№«»–—“”’±µ·"
_TOKEN = re.compile(r"[A-Za-z\x80-\U0010ffff]+")


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes declare, by a byte-order mark or by UTF-16's zeros."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:4096:2].count(0), start[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(start), 4096) // 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def guess_encoding(sample: bytes) -> str | None:
    """UTF-8, or the code page in which the sample looks most like Russian or a western tongue, if any."""
    as_utf8 = sample.decode("utf-8", "replace")
    damaged = as_utf8.count("\ufffd")
    if damaged * 3 <= sum(not character.isascii() for character in as_utf8) - damaged:
        return "utf-8"

    def likeness(encoding: str) -> float:
        tokens = Counter(_TOKEN.findall(sample.decode(encoding, "replace")))
        return _CODE_PAGES[encoding] + sum(_token_likeness(token) for token in tokens if not token.isascii())

    best = max(_CODE_PAGES, key=likeness)
    return best if likeness(best) > -2 else None


def _token_likeness(token: str) -> float:
    signs = [character for character in token if not character.isalpha() or character == "µ"]
    score = sum(0.5 if sign in _USUAL_SIGNS else -3.0 for sign in signs)
    for word in re.findall(r"[^\W\d_µ]+", token):
        if not word.isascii():
            score += _word_likeness(word)
    return score


def _word_likeness(word: str) -> float:
    lower = word.lower()
    foreign = [letter for letter in lower if not letter.isascii()]
    # Read in the wrong page, Пункт becomes оСМЙР.
    odd_case = len(re.findall("[а-яà-ÿ][А-ЯÀ-Þ]", word)) * (lower != "дба" and lower != "дб")
    if all(letter in _RUSSIAN_BY_FREQUENCY for letter in foreign):
        if len(foreign) * 2 <= len(word) and not re.search("[а-я]{2}", lower):
            return -0.5 * len(foreign)
        common = sum(1 - _RUSSIAN_BY_FREQUENCY.index(letter) / 22 for letter in foreign)
        known = 4 * (len(word) > 2 and operation_of(word) is not None)
        return common + len(_COMMON_PAIRS.findall(lower)) + known + word[0].isupper() - 4 * odd_case
    if all("ß" <= letter <= "ÿ" or letter in "œšž" for letter in foreign):
        # Western words have an accent or two among plain letters.
        return 1.5 if len(foreign) * 2 <= len(word) else 1 - len(foreign)
    return -2.0 * len(foreign)
