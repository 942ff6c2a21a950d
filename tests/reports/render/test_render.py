import io
import re
from datetime import date
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from pypdf import PdfReader

from noisecore.errors import ConfigError
from reports.parts.letter import letter, read_logo
from reports.parts.svg import Axes, ticks
from reports.render import to_html, to_pdf
from reports.render.blocks import Bullets, Cell, Column, Fields, Heading, Note, Paragraph, Table
from reports.render.widths import PAGE_WIDTH_PT, fitted
from reports.wording import Wording
from tests.support import make_settings

HOSTILE = '<script>x</script> #panic("x") $a$ *b* {{7*7}} @c \\ &amp;'
SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="90" height="20"><rect width="90" height="20"/></svg>'


def a_letter(body, extra="", folder=None, text="Subject"):
    settings = make_settings(extra, **({"folder": folder} if folder else {}))
    return letter(settings, Wording("ru"), [text], text, body, date(2024, 3, 1))


def pages(document):
    return PdfReader(io.BytesIO(to_pdf(document))).pages


def picture(kind):
    out = io.BytesIO()
    Image.new("RGB", (40, 20), "navy").save(out, kind)
    return out.getvalue()


def test_text_stays_text_in_every_block():
    table = Table([Column(HOSTILE, wide=True)], [[HOSTILE], [Cell(HOSTILE, "bad")]], HOSTILE, HOSTILE)
    body = [
        Heading(HOSTILE),
        Paragraph(HOSTILE),
        Note(HOSTILE),
        Bullets([HOSTILE]),
        Fields([("x", HOSTILE)]),
        table,
    ]
    document = a_letter(body, text=HOSTILE)
    printed = re.sub(r"[\s\u200b]", "", "".join(page.extract_text() for page in pages(document)))
    html = to_html(document)
    # Ten in the body, the addressee, the subject, and the subject again as the footer or the title.
    assert printed.count(HOSTILE.replace(" ", "")) == 13
    assert (
        html.count("&lt;script&gt;x&lt;/script&gt; #panic(&#34;x&#34;) $a$ *b* {{7*7}} @c \\ &amp;amp;") == 13
    )
    assert "<script" not in html


def test_symbols_get_their_indices():
    html = to_html(a_letter([Paragraph("L_Aэкв = 10^(0,1 L_AE)")]))
    assert "<i>L</i><sub>Aэкв</sub> = 10<sup>0,1 <i>L</i><sub>AE</sub></sup>" in html


def test_simulated_data_is_marked_on_every_page():
    body = [Heading("Next", new_page=True), Heading("Last", new_page=True)]
    marked = pages(a_letter(body, "[documents]\nsimulated = true"))
    assert ["СМОДЕЛИРОВАНЫ" in page.extract_text() for page in marked] == [True] * 3
    assert "СМОДЕЛИРОВАНЫ" not in pages(a_letter(body))[0].extract_text()


@pytest.mark.parametrize(
    ("content", "images"), [(picture("PNG"), 1), (picture("JPEG"), 1), (SVG, 0)], ids=["png", "jpeg", "svg"]
)
def test_the_logo_is_embedded(tmp_path, content, images):
    (tmp_path / "logo").write_bytes(content)
    document = a_letter([], '[documents]\nlogo = "logo"', tmp_path)
    assert len(pages(document)[0].images) == images
    assert re.findall(r'src="(\w+):', to_html(document)) == ["data"]


@pytest.mark.parametrize(
    "content",
    [None, b"", b"GIF89a", picture("PNG")[:60], SVG[:70]],
    ids=["absent", "empty", "gif", "cut png", "cut svg"],
)
def test_a_bad_logo_names_its_key(tmp_path, content):
    if content is not None:
        (tmp_path / "logo").write_bytes(content)
    with pytest.raises(ConfigError, match=r"documents\.logo"):
        to_pdf(a_letter([], '[documents]\nlogo = "logo"', tmp_path))


@given(
    st.lists(
        st.tuples(
            st.text(max_size=60),
            st.text(max_size=200),
            st.booleans(),
            st.sampled_from(["", "a", "long group"]),
        ),
        min_size=1,
        max_size=17,
    )
)
def test_columns_always_fill_the_page_exactly(columns):
    table = Table(
        [Column(title or "x", wide=wide, group=group) for title, _, wide, group in columns],
        [[cell for _, cell, *_ in columns]],
    )
    widths, size = fitted(table)
    assert sum(widths) == pytest.approx(PAGE_WIDTH_PT)
    assert min(widths) > 0
    assert 0 < size <= 9


@pytest.mark.parametrize("encoding", ["utf-16", "windows-1251"])
def test_an_svg_logo_is_read_in_the_encoding_that_it_declares(tmp_path, encoding):
    svg = "<!-- Логотип -->" + SVG.decode()
    (tmp_path / "logo").write_text(f'<?xml version="1.0" encoding="{encoding}"?>{svg}', encoding=encoding)
    assert read_logo(tmp_path / "logo").content == svg.encode()


@given(st.floats(-50, 1e6), st.floats(0, 1e6))
def test_ticks_enclose_the_range(low, width):
    marks = ticks(low, low + width)
    assert marks[0] <= low + 1e-9 and low + width <= marks[-1] + 1e-9
    assert 2 <= len(marks) <= 6


def test_a_line_is_drawn_to_scale_and_broken_at_a_gap():
    axes = Axes((100, 128), "<&\x00>", (0, 4), {0: "0", 100: "100"})
    axes.line([0, 1, 2, 3, 4], [0, 50, float("nan"), 100, 25], "day")
    root = ElementTree.fromstring(axes.svg())
    runs = [re.findall(r" ([\d.]+)", run) for run in root[-1].get("d").split("M")[1:]]
    # The plot is 100 points high, from 116 up to 16.
    assert runs == [["116.0", "66.0"], ["16.0", "91.0"]]
    assert root[0].text == "<& >"
