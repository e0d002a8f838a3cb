"""From bytes to text."""

import codecs
import re

from closeout_core.tables.faults import file_fault

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WESTERN = "cp1252"
UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
# Other scripts, read as Windows-1252, come out as runs of accents, rare signs, or signs in words.
NOT_WESTERN = re.compile(
    r"[^\x00-\x7fÀ-ÿ\xa0€£§°©®–—\u2018’“”„«»…ŠšŽžŒœ]|[^\x00-\x7f\xa0]{3}|[A-Za-z][£§©«»][A-Za-z]"
    r"|(?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])|[£§][A-Za-zÀ-ÿ]{2}|[a-z][ŠŽŒ]"
)
BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
SAVE_AS_UTF8 = "save the file as UTF-8 (in Excel: CSV UTF-8)"


def marked_encoding(data: bytes) -> str | None:
    """The encoding that the first bytes give away."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 8:
        even, odd = data[0:8:2], data[1:8:2]
        if all(even) and not any(odd):
            return "utf-16-le"
        if all(odd) and not any(even):
            return "utf-16-be"
    return None


def decode(name: str, data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the encoding it was read in.

    Code pages cannot be told apart by their bytes. `encoding` names the one to use if the file is
    not Unicode; without it, only text that reads as Western European is taken.
    """
    marked = marked_encoding(data)
    used = marked or "utf-8"
    try:
        text = data.decode(used)
    except UnicodeDecodeError as error:
        if marked:
            raise _unreadable(name, data, error, used) from None
        used = encoding or WESTERN
        text = _legacy(name, data, encoding, error)
    if len(BINARY.findall(text, 0, 2000)) > 20:
        raise file_fault(name, "is not a text file")
    return text, used


def _legacy(name: str, data: bytes, encoding: str | None, error: UnicodeDecodeError) -> str:
    if encoding:
        try:
            return data.decode(encoding)
        except LookupError:
            raise file_fault(name, f"the encoding {encoding!r} is unknown") from None
        except UnicodeDecodeError as other:
            raise _unreadable(name, data, other, encoding) from None
    text = data.decode(WESTERN, errors="replace")
    if len(BINARY.findall(text, 0, 2000)) > 20:
        raise file_fault(name, "is not a text file")
    if UTF8_LETTER.search(data) or NOT_WESTERN.search(text):
        raise _unreadable(name, data, error, "utf-8")
    return text


def _unreadable(name: str, data: bytes, error: UnicodeDecodeError, encoding: str) -> ValueError:
    line = len((data[: error.start].decode(encoding, errors="replace") + ".").splitlines())
    return file_fault(
        name,
        f"byte 0x{error.object[error.start]:02X} is not {encoding.removesuffix('-sig').upper()},"
        f" and the file does not name its encoding; {SAVE_AS_UTF8}",
        f"line {line}",
    )
