import re

import pandas as pd
import pytest

from aeronoise.office.documents.output import review_remark
from noisecore.language import translated
from reports.parts.methods import calculation_notes
from reports.render import to_pdf
from reports.render.blocks import SYMBOL, Document, Letterhead, Paragraph
from reports.wording import Wording


@pytest.mark.parametrize(
    ("lang", "count", "words"),
    [
        ("en", 1, "1 event:"),
        ("en", 21, "21 events:"),
        ("ru", 21, "21 событие:"),
        ("ru", 1002, "1 002 события:"),
        ("ru", 111, "111 событий:"),
    ],
)
def test_a_noun_agrees_with_its_count(lang, count, words):
    accounts = pd.DataFrame(
        {"method_1_events": [0], "method_2_events": [0], "method_3_events": [count], "lacking_events": [0]}
    )
    assert words in calculation_notes(accounts, Wording(lang))[-1].replace("\u00a0", " ")


def test_a_remark_is_english_until_it_is_shown():
    remark = review_remark(pd.DataFrame({"stake": ["notice"], "open_doubts": [3]}), Wording("en"))
    assert remark.startswith("Doubts that remain open: 3 (could change a notice: 3). Run")
    assert translated(remark, "ru").startswith("Неснятых сомнений: 3 (могут изменить уведомление: 3). Чтобы")


def test_any_language_may_have_its_own_subscripts():
    assert re.findall(SYMBOL, "L_Aэкв, L_Aéq, L_AE и L_Aмакс, not L_Airport") == [
        "Aэкв",
        "Aéq",
        "AE",
        "Aмакс",
    ]


def test_a_language_with_a_region_is_typeset():
    document = Document("Ruído", "pt_BR", Letterhead("Galeão", [], None, ""), [Paragraph("65 dB")])
    assert b"/Lang(pt)" in to_pdf(document).replace(b" ", b"")
