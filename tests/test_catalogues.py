"""Every text of the source is translated in every catalogue, with the values that it is given."""

import ast
import re
from string import Formatter

import pytest

from noisecore.language import languages
from tools.catalogues import ROOT, forms, read_catalogue, source_catalogue

SOURCE = source_catalogue()


def placeholders(template):
    try:
        return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name is not None}
    except ValueError:
        # A text without values is never formatted, so it may hold a lone brace.
        return set()


def faults(source, catalogue):
    for text in filter(lambda message: message.id, source):
        entry = catalogue.get(text.id, text.context)
        translations = forms(entry and entry.string)
        wanted = set().union(*map(placeholders, forms(text.id)))
        if not all(translations) or entry.fuzzy:
            yield "untranslated", text.id
        elif len(translations) != (catalogue.num_plurals if text.pluralizable else 1):
            yield "plural forms", text.id
        elif any(placeholders(translation) != wanted for translation in translations):
            yield "placeholders", text.id


@pytest.mark.parametrize("lang", languages()[1:])
def test_a_catalogue_is_whole_and_holds_nothing_else(lang):
    catalogue = read_catalogue(lang)
    assert list(faults(SOURCE, catalogue)) == [], "run `make catalogues`, and translate these"
    assert len(catalogue) == len(SOURCE) > 1000


def test_a_missing_translation_and_a_wrong_placeholder_are_found():
    catalogue = read_catalogue("ru")
    emptied, renamed = [m for m in catalogue if m.id and not m.pluralizable and "{point}" in m.id][:2]
    emptied.string, renamed.string = "", renamed.string.replace("{point}", "{пункт}")
    assert dict(faults(SOURCE, catalogue)) == {"untranslated": emptied.id, "placeholders": renamed.id}


def test_documents_commands_and_pages_hold_no_russian_of_their_own():
    word = re.compile("[А-Яа-я][а-я]{3}")
    found = [
        str(path) for path in ROOT.glob("aeronoise/web/*/*.html") if word.search(path.read_text("utf-8"))
    ]
    for folder in ("reports", "aeronoise/web", "aeronoise/office/documents", "aeronoise/station"):
        # widths.py lists letters by their width.
        for path in set((ROOT / folder).rglob("*.py")) - {ROOT / "reports/render/widths.py"}:
            texts = (
                node
                for node in ast.walk(ast.parse(path.read_text("utf-8")))
                if isinstance(node, ast.Constant)
            )
            found += [f"{path}:{node.lineno}" for node in texts if word.search(str(node.value))]
    assert found == []
