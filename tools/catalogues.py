"""Bring each language's catalogue up to date with the source.

python -m tools.catalogues [LANGUAGE...]    # a language that has no catalogue yet gets an empty one
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from noisecore.language import CATALOGUES, languages
from tools.help_texts import help_texts
from tools.template_texts import template_texts

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("aeronoise", "reports", "processing", "ingest", "noisecore")

# The file, the context, and the template or its singular and plural.
Text = tuple[str, str | None, str | tuple[str, str]]


def code_texts() -> Iterator[Text]:
    """Read from the syntax tree, since Babel's own reader misses calls inside f-strings on Python 3.11."""
    for path in sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        name = path.relative_to(ROOT).as_posix()
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if not isinstance(call, ast.Call):
                continue
            function = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
            literals = [arg.value if isinstance(arg, ast.Constant) else None for arg in call.args]
            match function, literals:
                case "t" | "msg", [str(template)]:
                    yield name, None, template
                case "msg_in", [str(context), str(template)]:
                    yield name, context, template
                case "msg_plural", [str(singular), str(plural), _]:
                    yield name, None, (singular, plural)
                case "msg" | "msg_in" | "msg_plural", _:
                    raise ValueError(f"{name}:{call.lineno}: {function} takes its templates as literals")
                case "t", [None] if isinstance(call.args[0], ast.JoinedStr):
                    raise ValueError(f"{name}:{call.lineno}: an f-string cannot be translated")


def source_catalogue() -> Catalog:
    catalogue = Catalog(project="aeronoise")
    for name, context, template in (*code_texts(), *template_texts(), *help_texts()):
        catalogue.add(template, locations=[(name, 0)], context=context)
    return catalogue


def read_catalogue(lang: str) -> Catalog:
    path = CATALOGUES / f"{lang}.po"
    if not path.exists():
        return Catalog(locale=lang, project="aeronoise", header_comment="", fuzzy=False)
    with path.open("rb") as source:
        return read_po(source, locale=lang)


def write_catalogue(catalogue: Catalog, lang: str) -> None:
    # Without dates or line numbers, so that the file changes only when a text does.
    header = (
        f"Language: {lang}\nContent-Type: text/plain; charset=utf-8\nPlural-Forms: {catalogue.plural_forms}\n"
    )
    quoted = "".join(f'"{line}\\n"\n' for line in header.splitlines())
    for message in catalogue:
        message.flags.discard("python-format")
    with (CATALOGUES / f"{lang}.po").open("wb") as target:
        target.write(f'msgid ""\nmsgstr ""\n{quoted}\n'.encode())
        write_po(target, catalogue, width=110, omit_header=True, ignore_obsolete=True, include_lineno=False)


def main(new: list[str]) -> None:
    source = source_catalogue()
    for lang in dict.fromkeys([*languages()[1:], *new]):
        catalogue = read_catalogue(lang)
        catalogue.update(source, no_fuzzy_matching=True)
        write_catalogue(catalogue, lang)
        left = sum(not all(forms(message.string)) for message in catalogue if message.id)
        print(f"{CATALOGUES / lang}.po: {left} of {len(catalogue)} texts to translate")


def forms(text: str | tuple[str, ...] | list[str] | None) -> tuple[str, ...]:
    return (text or "",) if text is None or isinstance(text, str) else tuple(text)


if __name__ == "__main__":
    main(sys.argv[1:])
