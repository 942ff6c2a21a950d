"""File names made from what people typed."""

import re
import unicodedata
from collections.abc import Iterable

# Two bytes a Cyrillic letter and four at worst, within the 255 that a file system allows.
_MAX_LETTERS = 40


def safe_name(text: str) -> str:
    """Letters and digits of any alphabet, joined by hyphens: never a path, and never empty."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text))
    return "-".join(words)[:_MAX_LETTERS].strip("-") or "unnamed"


def distinct_names(texts: Iterable[str]) -> dict[str, str]:
    """A safe name for each text, different even where the file system ignores case."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    for text in sorted(set(texts)):
        name, copies = safe_name(text), 1
        while name.casefold() in taken:
            copies += 1
            name = f"{safe_name(text)}_{copies}"
        taken.add(name.casefold())
        names[text] = name
    return names
