"""A case file's text, as editors and mail programs leave it."""

import re

from closeout_core.tables import FileFaults
from closeout_core.tables.text import decode
from closeout_core.values import Faults

# A no-break space in an indent, after a key or a dash, before a comment, or at the end of a line.
LAYOUT = re.compile(
    r"^[ \xa0]*(?:-[ \xa0]+)*(?:[\w.-]+:[ \xa0]+)?|[ \xa0]+(?=\r?$|# )", flags=re.MULTILINE
)


def case_text(content: bytes) -> str:
    try:
        return decode("", content)[0].lstrip("\ufeff").rstrip("\x1a")
    except FileFaults as error:
        raise Faults([(fault.place, fault.message) for fault in error.faults]) from None


def plain_spaces(text: str) -> str:
    """YAML with ordinary spaces wherever a no-break space only lays it out."""
    if "\xa0" not in text:
        return text
    return LAYOUT.sub(lambda found: found[0].replace("\xa0", " "), text)


def indent_fault(text: str, line: int) -> str | None:
    """Why this line of YAML cannot be read, if the cause is one that the eye cannot see."""
    written = "".join(text.splitlines()[line : line + 1])
    if "\t" in written:
        return "this line holds a tab, whose width YAML does not know: use spaces instead"
    if "\xa0" in written:
        return "this line holds a no-break space: use an ordinary one instead"
    return None
