"""A document as one web page that needs no other file."""

import re
from base64 import b64encode
from functools import cache
from typing import TYPE_CHECKING

from markupsafe import Markup, escape

from reports.render.blocks import POWER, SYMBOL, Document, header_groups
from reports.render.palette import COLOURS

if TYPE_CHECKING:
    from jinja2 import Template


def to_html(document: Document) -> str:
    return _template().render(document=document, colours=COLOURS)


def _prose(text: str) -> Markup:
    raised = re.sub(POWER, r"10<sup>\1</sup>", str(escape(text)))
    return Markup(re.sub(SYMBOL, r"<i>L</i><sub>\1</sub>", raised))


def _data_uri(content: bytes, media_type: str) -> str:
    """A picture given this way can run no script and fetch nothing."""
    return f"data:{media_type};base64,{b64encode(content).decode()}"


@cache
def _template() -> "Template":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "prose": _prose,
        "data_uri": _data_uri,
        "header_groups": header_groups,
        "kind": lambda block: type(block).__name__,
    }
    return environment.get_template("document.html")
