"""Text for people: English in the code, and a gettext catalogue for each other language.

`msg` gives an ordinary English string that remembers its template and values. So files, JSON and logs get
English with no care taken, and whatever shows the string to a person calls `translated`.
"""

import gettext
import io
import os
import re
import struct
import threading
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache
from numbers import Number
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple, Self

ENGLISH = "en"
CATALOGUES = Path(__file__).with_name("locale")
_CONTEXT_END = "\x04"
# A value whose name ends so is one of our messages too.
_NESTED = ("error", "reason", "problem", "advice", "meaning")
_NEXT_LINE = "\n  "


class Message(str):
    """Build one with `msg`, `msg_plural`, `msg_in` or `joined`. An f-string or `+` gives plain text."""

    template: str
    values: Mapping[str, Any]
    context: str | None
    # The plural template, and the number that chooses the form.
    plural: tuple[str, int] | None

    def __new__(
        cls,
        template: str,
        values: Mapping[str, Any],
        context: str | None = None,
        plural: tuple[str, int] | None = None,
    ) -> Self:
        # An error as a value stands for its message, which may be a Message itself.
        values = {
            name: str(value) if isinstance(value, Exception) else value for name, value in values.items()
        }
        english = plural[0] if plural and plural[1] != 1 else template
        message = super().__new__(cls, english.format_map(values) if values else english)
        message.template, message.values, message.context, message.plural = template, values, context, plural
        return message

    def __str__(self) -> str:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # A value of any other type crosses to another process as its text, since it may not be picklable.
        values = {
            name: value if isinstance(value, str | Number | date) else format(value)
            for name, value in self.values.items()
        }
        return type(self), (self.template, values, self.context, self.plural)

    def filled(self, /, **values: Any) -> "Message":
        """For a template that was declared without its values, as in a table of texts."""
        return Message(self.template, {**self.values, **values}, self.context, self.plural)


def msg(template: str, /, **values: Any) -> Message:
    """`template` is a literal, with `{name}` for each value. With no values, its braces stay as they are."""
    return Message(template, values)


def msg_in(context: str, template: str, /, **values: Any) -> Message:
    """For English words that other languages put differently in different places."""
    return Message(template, values, context)


def msg_plural(singular: str, plural: str, number: int, /, **values: Any) -> Message:
    """`{count}` is the number, unless a value of that name gives it in another form."""
    return Message(singular, {"count": number, **values}, plural=(plural, int(number)))


def joined(separator: str, parts: Iterable[object]) -> Message:
    """As `str.join`, keeping each part translatable."""
    values = {f"part{place}": part for place, part in enumerate(parts)}
    literal = separator.replace("{", "{{").replace("}", "}}")
    return Message(literal.join(f"{{{name}}}" for name in values), values)


def translated(text: object, lang: str) -> str:
    """A Message or an error in a language. Any other text, such as a user's own, stays as it is."""
    message = str(text)
    if not isinstance(message, Message):
        return message
    if lang == ENGLISH:
        return str.__str__(message)
    catalogue = _catalogue(lang)
    if message.plural:
        template = catalogue.ngettext(message.template, *message.plural)
    elif message.context:
        template = catalogue.pgettext(message.context, message.template)
    else:
        template = catalogue.gettext(message.template) if message.template else ""
    values = {
        name: translated(value, lang) if isinstance(value, Message) else value
        for name, value in message.values.items()
    }
    try:
        return template.format_map(values) if values else template
    except (LookupError, ValueError):
        # A slip in a catalogue must not hide what was to be said.
        return str.__str__(message)


def in_language(text: str, lang: str) -> str:
    """A Message or a stored text of ours, with those inside it. Never give it what a user typed."""
    if lang == ENGLISH or not text:
        return text
    if not isinstance(text, Message):
        return _stored(text, lang)
    inner = {
        name: in_language(value, lang)
        for name, value in text.values.items()
        if isinstance(value, Message) or (isinstance(value, str) and name.endswith(_NESTED))
    }
    return translated(text.filled(**inner), lang)


def _stored(text: str, lang: str) -> str:
    """Each indented line is a message. Semicolons may join several, or stand inside one."""
    if _NEXT_LINE in text:
        return _NEXT_LINE.join(_stored(line, lang) for line in text.split(_NEXT_LINE))
    parts = text.split("; ")
    known = [recalled(part, lang) for part in parts]
    if len(parts) > 1 and set(parts) & set(known) and (whole := recalled(text, lang)) != text:
        return whole
    return "; ".join(known)


def recalled(stored: str, lang: str) -> str:
    """Translate one of our own messages that was stored as English text, as findings and refusals are."""
    if isinstance(stored, Message) or lang not in languages()[1:]:
        return translated(stored, lang)
    return _recalled(stored, lang) if stored else stored


@lru_cache(maxsize=1024)
def _recalled(stored: str, lang: str) -> str:
    if (whole := _catalogue(lang).gettext(stored)) != stored:
        return whole
    several_lines = "\n" in stored
    for words, pattern in _patterns(lang):
        if words not in stored or (several_lines and "\n" not in "".join(pattern.texts)):
            continue
        if (values := pattern.values_in(stored)) is not None:
            with suppress(LookupError, ValueError):
                return _refilled(pattern, values, lang)
    if several_lines:
        return re.sub(r"\S.*", lambda line: _recalled(line[0], lang), stored)
    return stored


@cache
def languages() -> tuple[str, ...]:
    """English, and each language that has a catalogue."""
    return (ENGLISH, *sorted(path.stem for path in CATALOGUES.glob("*.po")))


def language_of_user(environment: Mapping[str, str] = os.environ) -> str:
    """$AERONOISE_LANG, else the locale's language, else English."""
    for variable in ("AERONOISE_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if wishes := environment.get(variable):
            codes = (re.split(r"[_.@-]", wish)[0].lower() for wish in wishes.split(":"))
            return next((code for code in codes if code in languages()), ENGLISH)
    import locale

    # Windows sets none of those variables, and names its locales in full.
    with suppress(ValueError):
        name = (locale.getlocale()[0] or "").partition("_")[0].lower()
        if (code := locale.normalize(name).partition("_")[0]) in languages():
            return code
    return ENGLISH


@cache
def _catalogue(lang: str) -> gettext.NullTranslations:
    if lang not in languages()[1:]:
        return gettext.NullTranslations()
    return gettext.GNUTranslations(io.BytesIO(_compiled(lang)))


@cache
def _compiled(lang: str) -> bytes:
    """Parsing a catalogue takes longer than some commands, so it is kept compiled, as modules are."""
    source = (CATALOGUES / f"{lang}.po").read_bytes()
    kept = CATALOGUES / "__pycache__" / f"{lang}.{zlib.crc32(source):08x}.mo"
    with suppress(OSError):
        # A power cut can leave the file empty.
        if content := kept.read_bytes():
            return content
    # Not Babel, whose 36 MB a collector can do without.
    import polib

    compiled: bytes = polib.pofile(source.decode()).to_binary()
    with suppress(OSError):
        kept.parent.mkdir(exist_ok=True)
        partial = kept.with_suffix(f".{os.getpid()}.{threading.get_ident()}")
        partial.write_bytes(compiled)
        partial.replace(kept)
    return compiled


class _Pattern(NamedTuple):
    """An English template, cut at its values: `texts` has one more than `names`."""

    texts: list[str]
    names: list[str]
    # The singular, and the plural if there is one.
    forms: list[str]
    is_plural: bool

    def values_in(self, stored: str) -> dict[str, str] | None:
        """Without backtracking, so that no text takes long."""
        first, *others = self.texts
        if not (stored.startswith(first) and stored.endswith(self.texts[-1])):
            return None
        values: dict[str, str] = {}
        start = len(first)
        for place, (name, text) in enumerate(zip(self.names, others, strict=True), 1):
            end = len(stored) - len(text) if place == len(others) else stored.find(text, start)
            if end < start or values.setdefault(name, stored[start:end]) != stored[start:end]:
                return None
            start = end + len(text)
        return values if start == len(stored) else None


def _cut(template: str) -> tuple[list[str], list[str]]:
    texts, names = [""], []
    for text, name, _, _ in Formatter().parse(template):
        texts[-1] += text
        if name is not None:
            texts.append("")
            names.append(name)
    return texts, names


def _templates(lang: str) -> Iterator[str]:
    """From the compiled catalogue's table of originals, since gettext forgets the English plurals."""
    compiled = _compiled(lang)
    count, table = struct.unpack_from("II", compiled, 8)
    for length, start in struct.iter_unpack("II", compiled[table : table + 8 * count]):
        yield compiled[start : start + length].decode()


@cache
def _patterns(lang: str) -> list[tuple[str, _Pattern]]:
    """Each template with values, under its longest run of words; the most particular first."""
    found = []
    for entry in _templates(lang):
        forms = entry.split("\0")
        for place, form in enumerate([] if _CONTEXT_END in entry else forms):
            # A text without values may hold any braces.
            with suppress(ValueError):
                texts, names = _cut(form)
                if (names or len(forms) > 1) and any(texts) and all(map(str.isidentifier, names)):
                    found.append(_Pattern(texts, names, forms, is_plural=place > 0))
    found.sort(key=lambda pattern: -sum(map(len, pattern.texts)))
    return [(max(pattern.texts, key=len), pattern) for pattern in found]


def _refilled(pattern: _Pattern, values: dict[str, str], lang: str) -> str:
    catalogue, key = _catalogue(lang), pattern.forms[0]
    if len(pattern.forms) > 1:
        digits = re.sub(r"[^0-9]", "", values.setdefault("count", "" if pattern.is_plural else "1"))
        template = catalogue.ngettext(key, pattern.forms[1], int(digits[-9:] or 5))
    else:
        template = catalogue.gettext(key)
    values |= {name: recalled(value, lang) for name, value in values.items() if name.endswith(_NESTED)}
    # The values are text already, so a format in the template is passed over.
    texts, names = _cut(template)
    return texts[0] + "".join(values[name] + text for name, text in zip(names, texts[1:], strict=True))
