"""One document as a PDF and as a self-contained web page."""

from reports.render.html import to_html
from reports.render.pdf import to_pdf

__all__ = ["to_html", "to_pdf"]
