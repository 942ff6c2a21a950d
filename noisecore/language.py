"""Text for people: English in the code, and a gettext catalogue for each other language.

`msg` gives an ordinary English string that remembers its template and values. So files, JSON and logs get
English with no care taken, and whatever shows the string to a person calls `translated`.
"""

import gettext
import io
import os
import re
import zlib
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, Self

ENGLISH = "en"
CATALOGUES = Path(__file__).with_name("locale")
_CONTEXT_END = "\x04"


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
        return type(self), (self.template, self.values, self.context, self.plural)

    def filled(self, **values: Any) -> "Message":
        """For a template that was declared without its values, as in a table of texts."""
        return Message(self.template, {**self.values, **values}, self.context, self.plural)


def msg(template: str, /, **values: Any) -> Message:
    """`template` is a literal, with `{name}` for each value."""
    return Message(template, values)


def msg_in(context: str, template: str, /, **values: Any) -> Message:
    """For English words that other languages put differently in different places."""
    return Message(template, values, context)


def msg_plural(singular: str, plural: str, number: int, /, **values: Any) -> Message:
    """`{count}` is the number, unless a value of that name gives it in another form."""
    return Message(singular, {"count": number, **values}, plural=(plural, int(number)))


def joined(separator: str, parts: Any) -> Message:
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
    return template.format_map(values) if values else template


def recalled(stored: str, lang: str) -> str:
    """Translate one of our own messages that was stored as English text, as findings and refusals are."""
    if lang == ENGLISH or isinstance(stored, Message):
        return translated(stored, lang)
    catalogue = _catalogue(lang)
    if stored and (whole := catalogue.gettext(stored)) != stored:
        return whole
    for words, pattern, key, has_plural in _patterns(lang):
        if words in stored and (found := pattern.fullmatch(stored)):
            # A value named for a message, as `{error}` and `{reason}` are, is ours too.
            values = {
                name: recalled(value, lang) if name.endswith(_NESTED) else value
                for name, value in found.groupdict().items()
            }
            count = re.sub(r"\D", "", values.get("count", "")) or "1"
            template = catalogue.ngettext(key, key, int(count)) if has_plural else catalogue.gettext(key)
            return "".join(
                text + values.get(name or "", "") for text, name, _, _ in Formatter().parse(template)
            )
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
    """Parsing a catalogue takes longer than some commands, so it is kept compiled, as modules are."""
    if lang not in languages()[1:]:
        return gettext.NullTranslations()
    source = (CATALOGUES / f"{lang}.po").read_bytes()
    kept = CATALOGUES / "__pycache__" / f"{lang}.{zlib.crc32(source):08x}.mo"
    with suppress(OSError):
        return gettext.GNUTranslations(io.BytesIO(kept.read_bytes()))
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    write_mo(compiled, read_po(io.BytesIO(source), locale=lang))
    with suppress(OSError):
        kept.parent.mkdir(exist_ok=True)
        partial = kept.with_suffix(f".{os.getpid()}")
        partial.write_bytes(compiled.getvalue())
        partial.replace(kept)
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))


_NESTED = ("error", "reason", "problem", "advice")


@cache
def _patterns(lang: str) -> list[tuple[str, re.Pattern[str], str, bool]]:
    """Each template with values as a pattern, with its longest run of words; the most particular first."""
    from babel.messages.pofile import read_po

    with (CATALOGUES / f"{lang}.po").open("rb") as source:
        entries = [entry.id for entry in read_po(source, locale=lang) if entry.id and not entry.context]
    found = []
    for entry in entries:
        forms = [entry] if isinstance(entry, str) else list(entry)
        for form in forms:
            parts, seen, pattern = list(Formatter().parse(form)), set(), ""
            for text, name, _, _ in parts:
                pattern += re.escape(text)
                if name:
                    pattern += f"(?P={name})" if name in seen else f"(?P<{name}>.*?)"
                    seen.add(name)
            if seen or len(forms) > 1:
                words = max((text for text, *_ in parts), key=len)
                size = sum(len(text) for text, *_ in parts)
                found.append((size, words, re.compile(pattern, re.DOTALL), forms[0], len(forms) > 1))
    return [row[1:] for row in sorted(found, key=lambda row: -row[0])]
