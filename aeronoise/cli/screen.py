"""Lines for a person. Here, and nowhere earlier, they are put into the user's language."""

import sys

from noisecore.language import ENGLISH, Message, language_of_user, recalled, translated

# Values of these names hold our own text, even where storage has made plain strings of them.
_OUR_OWN = ("error", "reason", "problem", "advice")
_NEXT_LINE = "\n  "


def say(text: object) -> None:
    print(worded(text))


def warn(text: object) -> None:
    print(worded(text), file=sys.stderr)


def worded(text: object) -> str:
    """A Message, an error, or a stored text of ours. Never give it what a user typed."""
    message, lang = str(text), language_of_user()
    if lang == ENGLISH or not message:
        return message
    if not isinstance(message, Message):
        return _stored(message, lang)
    inner = {
        name: worded(value)
        for name, value in message.values.items()
        if isinstance(value, Message) or (isinstance(value, str) and name.endswith(_OUR_OWN))
    }
    return translated(message.filled(**inner), lang)


def _stored(text: str, lang: str) -> str:
    """Each indented line is a message. Semicolons may join several, or stand inside one."""
    if _NEXT_LINE in text:
        return _NEXT_LINE.join(_stored(line, lang) for line in text.split(_NEXT_LINE))
    parts = text.split("; ")
    known = [recalled(part, lang) for part in parts]
    if len(parts) > 1 and set(parts) & set(known) and (whole := recalled(text, lang)) != text:
        return whole
    return "; ".join(known)
