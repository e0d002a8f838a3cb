"""The type and colours of the PDFs."""

import unicodedata
from functools import cache
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.platypus import Paragraph

from closeout.reports.documents.right_to_left import RIGHT_TO_LEFT, TwoWayParagraph, joined

INK, SOFT, LINE = HexColor("#17212b"), HexColor("#55626f"), HexColor("#d5dbe1")
ACCENT, WASH, BAD = HexColor("#14649b"), HexColor("#f1f5f8"), HexColor("#ad2222")
DRILL = HexColor("#f6d365")
PLAIN, BOLD, SIZE = "Closeout", "Closeout-Bold", 7.8
# DejaVu has most alphabets. Where it is not installed, ReportLab's own Vera has the Western ones.
FILES = {PLAIN: ("DejaVuSans.ttf", "Vera.ttf"), BOLD: ("DejaVuSans-Bold.ttf", "VeraBd.ttf")}


@cache
def load_fonts() -> frozenset[int]:
    """Register the fonts, and return the characters that both weights can print."""
    known = []
    for name, (wanted, fallback) in FILES.items():
        try:
            font = TTFont(name, wanted)
        except TTFError:
            font = TTFont(name, fallback)
        pdfmetrics.registerFont(font)
        pdfmetrics.registerFontFamily(name, normal=name, bold=BOLD)
        known.append(frozenset(font.face.charToGlyph))
    return known[0] & known[1]


def printable(text: str) -> str:
    """The text with each character that the font lacks named, as a blank would hide it."""
    known, composed = load_fonts(), unicodedata.normalize("NFC", text)
    named = "".join(c if ord(c) in known or c.isspace() else f"[U+{ord(c):04X}]" for c in composed)
    return joined(named, known)


def _style(size: float, font: str = PLAIN, **more: object) -> ParagraphStyle:
    usual = {"fontName": font, "fontSize": size, "leading": size * 1.35, "textColor": INK}
    return ParagraphStyle("", **usual | more)  # type: ignore[arg-type]


STYLES = {
    "title": _style(17, BOLD, spaceAfter=3),
    "subject": _style(10, textColor=SOFT, spaceAfter=14),
    "headline": _style(11.5, BOLD, spaceAfter=8),
    "heading": _style(10.5, BOLD, textColor=ACCENT, spaceBefore=15, spaceAfter=3),
    "text": _style(8.6, spaceAfter=2),
    "intro": _style(SIZE, textColor=SOFT, spaceAfter=3),
    "figure": _style(9, BOLD),
    "left": _style(SIZE),
    "right": _style(SIZE, alignment=TA_RIGHT),
    "left bold": _style(SIZE, BOLD),
    "right bold": _style(SIZE, BOLD, alignment=TA_RIGHT),
    "left soft": _style(SIZE - 0.4, textColor=SOFT),
    "right soft": _style(SIZE - 0.4, textColor=SOFT, alignment=TA_RIGHT),
}


def marked_up(text: str) -> str:
    """The text escaped for a Paragraph, which reads markup: users' text must stay text."""
    return escape(printable(text)).replace("\n", "<br/>")


def words(text: str, style: str) -> Paragraph:
    kind = TwoWayParagraph if RIGHT_TO_LEFT.search(text) else Paragraph
    return kind(marked_up(text), STYLES[style])
