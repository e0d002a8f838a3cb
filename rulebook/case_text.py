"""A case file's text, as editors and mail programs leave it."""

import codecs
import json
import re

from rulebook.values import Faults

UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
# Other code pages, read as Windows-1252, give rare signs, or words that are mostly accents.
NOT_WESTERN = re.compile(
    r"[^\x00-\x7fÀ-ÿ\xa0€£§°–—\u2018’“”„«»…ŠšŽžŒœ]|[^\x00-\x7f\xa0]{3}"
    r"|(?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])|[£§][A-Za-zÀ-ÿ]{2}"
)
# A no-break space in an indent, after a key or a dash, or at the end of a line.
LAYOUT = re.compile(
    r"^[ \xa0]*(?:-[ \xa0]+)*(?:[\w.-]+:[ \xa0]+)?|[ \xa0]+(?=\r?$)", flags=re.MULTILINE
)


def decode(content: bytes) -> str:
    # Without a byte-order mark, the zero bytes of the first characters tell UTF-16 from UTF-8.
    encoding = json.detect_encoding(content)
    try:
        return codecs.decode(content, encoding).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeDecodeError as error:
        western = content.decode("cp1252", errors="replace")
        if encoding == "utf-8" and not (UTF8_LETTER.search(content) or NOT_WESTERN.search(western)):
            return western.rstrip("\x1a")
        line = content[: error.start].count(b"\n") + 1
        cause = "this is not UTF-8 text: save the file as UTF-8"
        raise Faults([(f"line {line}", cause)]) from None


def plain_spaces(text: str) -> str:
    """Where a no-break space only lays YAML out, it can mean nothing but a space."""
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
