"""Lines for a person. Here, and nowhere earlier, they are put into the user's language."""

import sys

from noisecore.language import in_language, language_of_user


def say(text: object) -> None:
    print(worded(text))


def warn(text: object) -> None:
    print(worded(text), file=sys.stderr)


def worded(text: object) -> str:
    """A Message, an error, or a stored text of ours. Never give it what a user typed."""
    return in_language(str(text), language_of_user())
