"""Times of day without a colon: 2305, 23.05, 23-05, or Excel's fraction of a day."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.grid import Integers, distinct
from noisecore.decibels import Floats

# The first that fits names a cell's form. Those that end in "?" need the rest of the column to be read.
_FORMS = {
    name: re.compile(pattern.replace(r"\d", "[0-9]"))
    for name, pattern in {
        "seconds": r"([0-2]?\d)[.-]([0-5]\d)[.-]([0-5]\d)",
        "digits": r"([0-2]?\d)([0-5]\d)",
        "six digits": r"([0-2]?\d)([0-5]\d)([0-5]\d)",
        "words": r"([0-2]?\d) ?(?:ч|час\w*|h| )\.? ?(?:([0-5]\d) ?(?:м|мин\w*|m|min)?\.?)?",
        "dash": r"([0-2]?\d)-([0-5]\d)",
        "hundredths?": r"(0)[.,]([0-5][1-9])",
        "tenths?": r"(0)[.,]([1-5])",
        "dot": r"([0-2]?\d)[.,]([0-5]\d)",
        "fraction": r"0[.,]\d+|\d(?:[.,]\d+)?[eE]-\d+",
        "cut dot?": r"([12]?\d)[.,]([0-5])",
        "decimal hours": r"[12]?\d[.,]\d+",
        "whole?": r"([0-5]?\d)",
    }.items()
}
_DOTTED = ("dot", "cut dot?", "hundredths?", "tenths?")


def bare_clocks(texts: pa.Array, others: int) -> pa.Array:
    """With colons, where a cell has one meaning in this column. `others` counts the cells that had one."""
    words, codes = distinct(texts)
    forms = [_form(word) for word in words]
    counts: Counter[str] = Counter()
    for (name, _), count in zip(forms, np.bincount(codes).tolist(), strict=True):
        counts[name] += count
    total = len(texts) + others
    fractions = counts["fraction"] + counts["hundredths?"] + counts["tenths?"]
    all_fractions = fractions + int(np.isin(words, ("0", "1", "1.0", "1,0"))[codes].sum()) > 0.9 * total
    dotted = sum(counts[name] for name in _DOTTED)
    decimal = counts["decimal hours"] > 0.1 * dotted
    # A number cell drops its zeros: 23.10 becomes 23.1, and 0032 becomes 32.
    cut = not decimal and not counts["fraction"] and dotted > total / 2
    cut = cut and any(name == "dot" and parts[1] not in ("25", "50") for name, parts in forms)
    all_digits = counts["digits"] > total / 2 and counts["digits"] + counts["whole?"] == total
    # Hours alone, as 00, 03, 06: a count would have no leading zero.
    hours = counts["whole?"] == total and all(len(word) == 2 and word <= "24" for word in words)
    hours = hours and any(word[0] == "0" for word in words)
    # 22-23 may be a span, unless the column also has the like of 22-45.
    dashes = any(name == "dash" and not _like_span(*parts) for name, parts in forms)

    def clock(word: str, name: str, parts: tuple[str, ...]) -> str | None:
        """None for a fraction of a day."""
        match name:
            case "whole?" if hours:
                return f"{word}:00"
            case "fraction":
                return word if decimal else None
            case "hundredths?" | "tenths?" | "whole?" | "cut dot?" if all_fractions:
                return None if float(word.replace(",", ".")) <= 1 else word
            case "hundredths?" if bool(counts["dot"]) == bool(counts["fraction"]) or decimal:
                return word
            case "hundredths?" if counts["fraction"]:
                return None
            case "tenths?" if not cut:
                return word if counts["cut dot?"] or decimal else None
            case "whole?":
                return f"0:{word:0>2}" if all_digits else f"{word}:00" if cut and int(word) <= 24 else word
            case "six digits" if len(word) == 5 and counts[name] <= total / 2:
                return word
            case "digits" if counts["six digits"] > total / 2:
                return word
        unsure = {"dot": decimal, "cut dot?": not cut, "dash": not dashes, "decimal hours": True, "": True}
        return word if unsure.get(name) else ":".join([parts[0], *(f"{part:0<2}" for part in parts[1:])])

    clocks = [clock(word, *form) for word, form in zip(words, forms, strict=True)]
    shares = [index for index, text in enumerate(clocks) if text is None]
    microseconds = day_fractions(pa.array([words[index] for index in shares], pa.string()), 0)
    for index, value in zip(shares, microseconds.tolist(), strict=True):
        seconds, rest = divmod(value, 1_000_000)
        clocks[index] = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}.{rest:06}"
    return pa.array(clocks, pa.string()).take(codes)


def _form(word: str) -> tuple[str, tuple[str, ...]]:
    for name, pattern in _FORMS.items():
        if found := pattern.fullmatch(word):
            return name, found.groups("")
    return "", ()


def _like_span(first: str, second: str) -> bool:
    return 0 < int(second) <= 24 and 0 < (int(second) - int(first)) % 24 <= 4


def day_fractions(texts: pa.Array, origin: int) -> Integers:
    """Days as microseconds: a whole second if the digits given allow it, or else a millisecond."""
    seconds = (floats(texts) - origin) * 86_400
    digits = pc.utf8_length(pc.replace_substring_regex(texts, r"^\d+[.,]?", "")).to_numpy()
    whole = np.abs(seconds - np.round(seconds)) <= 43_200 * 10.0**-digits + 1e-4
    return np.round(np.where(whole, np.round(seconds), seconds) * 1000).astype(np.int64) * 1000


def floats(texts: pa.Array) -> Floats:
    return np.asarray(pc.replace_substring(texts, ",", ".").cast(pa.float64()).to_numpy())
