"""Arabic and Hebrew in a PDF, which holds glyphs from left to right and joins none by itself.

ReportLab's own support needs its `rlbidi` extension, and orders whole words only.
"""

import re
import unicodedata
from collections.abc import Container
from xml.sax.saxutils import escape

from arabic_reshaper import ArabicReshaper
from bidi import get_display
from bidi.mirror import MIRRORED
from reportlab.platypus import Paragraph

LETTERS = r"\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
RIGHT_TO_LEFT = re.compile(f"[{LETTERS}]")
# Without a mark here, the figure or the next name of a list would be drawn into the name's run,
# and a minus sign would end up behind its figure.
END_OF_NAME = re.compile(rf"(?<=[{LETTERS}])(?=[:;,] | [-−]?[0-9][0-9,]*\.[0-9])")
LEFT_TO_RIGHT_MARK = "\u200e"
# A combining mark stays with its character, so it comes out first where a run was turned round.
TRACER = "\u034f"
BRACKET = f"[{re.escape(''.join(MIRRORED))}]"
TRACED = re.compile(f"{TRACER}({BRACKET})|({BRACKET}){TRACER}")
_RESHAPER = ArabicReshaper({"delete_harakat": False, "ARABIC LIGATURE ALLAH": False})


def joined(text: str, known: Container[int]) -> str:
    """Each Arabic letter in the form that its neighbours call for, if the font has that form."""
    if not RIGHT_TO_LEFT.search(text):
        return text
    shaped: str = _RESHAPER.reshape(text)
    return "".join(c if ord(c) in known else unicodedata.normalize("NFKC", c) for c in shaped)


def as_drawn(line: str) -> str:
    """One line, in the order of Unicode's bidirectional algorithm."""
    if not RIGHT_TO_LEFT.search(line):
        return line
    # Our sentences are English. Only a name that stands alone runs from the right.
    english = any(unicodedata.bidirectional(c) == "L" for c in line)
    marked = END_OF_NAME.sub(LEFT_TO_RIGHT_MARK, line) if english else line
    traced = "".join(c + TRACER * (c in MIRRORED) for c in marked.replace(TRACER, ""))
    ordered = str(get_display(traced, base_dir="L" if english else "R"))
    mirrored = TRACED.sub(lambda found: found[2] or MIRRORED[found[1]], ordered)
    return mirrored.replace(LEFT_TO_RIGHT_MARK, "")


class TwoWayParagraph(Paragraph):
    """Text of one style. It breaks in reading order, and each line is turned as it is drawn."""

    def draw(self) -> None:
        broken = self.blPara  # type: ignore[attr-defined]
        lines = (
            "".join(word.text for word in line.words) if broken.kind else " ".join(line[1])
            for line in broken.lines
        )
        drawn = Paragraph("<br/>".join(escape(as_drawn(line)) for line in lines), self.style)
        drawn.wrap(self.width, self.height)
        drawn.drawOn(self.canv, 0, 0)
