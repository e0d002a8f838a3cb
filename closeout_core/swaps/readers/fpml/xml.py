"""XML read safely and a piece at a time: no entities, no network, and bounded memory."""

import codecs
import re
from collections.abc import Iterator

from lxml import etree

from closeout_core.tables.faults import file_fault
from closeout_core.tables.text import decode, marked_encoding

DEPTH = 100
# Trades are let go once read, so this bounds one trade plus whatever surrounds them all.
HELD_ELEMENTS = 2_000_000
CHUNK = 256 * 1024
DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*>")
ENCODING = re.compile(rb"""encoding\s*=\s*["']([\w.-]+)""")
DOCTYPE = re.compile(rb"(?:\s+|<!--.*?-->|<\?.*?\?>)*+<!DOCTYPE", re.DOTALL)
# The only way to meet a deep element without visiting each one from Python.
TOO_DEEP = etree.XPath("boolean(/" + "/".join(["*"] * (DEPTH + 1)) + ")")


def local_name(element: etree._Element) -> str:
    return element.tag.rpartition("}")[2]


class XmlDocument:
    """An XML file that yields the elements with one name as they end, and then empties them."""

    def __init__(self, name: str, data: bytes) -> None:
        self._name = name
        self._data = _as_utf8(name, data)
        if DOCTYPE.match(self._data):
            raise file_fault(
                name, "has a DOCTYPE; FpML needs none, and entities are never resolved"
            )
        self.root = etree.Element("unread")

    def each(self, tag: str) -> Iterator[etree._Element]:
        parser = etree.XMLPullParser(
            tag="{*}" + tag,
            encoding="utf-8",
            resolve_entities=False,
            load_dtd=False,
            no_network=True,
            remove_comments=True,
            remove_pis=True,
            remove_blank_text=True,
            collect_ids=False,
        )
        held = 0
        try:
            for start in range(0, len(self._data), CHUNK):
                chunk = self._data[start : start + CHUNK]
                parser.feed(chunk)
                held += chunk.count(b"<") - chunk.count(b"</")
                for _, element in parser.read_events():
                    assert isinstance(element, etree._Element)
                    yield element
                    held -= sum(1 for _ in element.iterdescendants())
                    element.clear()
                if held > HELD_ELEMENTS:
                    raise file_fault(
                        self._name,
                        f"has over {HELD_ELEMENTS:,} elements in one trade, or outside trades",
                    )
            self.root = parser.close()
        except etree.XMLSyntaxError as error:
            if "depth" in error.msg.lower():
                raise too_deep(self._name, error.lineno) from None
            cause = re.sub(r",? line \d+, column \d+$", "", error.msg).strip()
            place = f"line {error.lineno}" if error.lineno else ""
            raise file_fault(self._name, f"is not well-formed XML: {cause}", place) from None
        if TOO_DEEP(self.root):
            raise too_deep(self._name, None)


def too_deep(name: str, line: int | None) -> ValueError:
    message = f"is nested deeper than the limit of {DEPTH} elements"
    return file_fault(name, message, f"line {line}" if line else "")


def _as_utf8(name: str, data: bytes) -> bytes:
    """The document in UTF-8, without its declaration.

    Editors change a file's encoding and leave its declaration, so the bytes count for more.
    """
    if marked_encoding(data) or not data.isascii():
        declaration = DECLARATION.match(data)
        named = ENCODING.search(declaration[0]) if declaration else None
        data = decode(name, data, _code_page(named[1].decode()) if named else None)[0].encode()
    if declaration := DECLARATION.match(data):  # it may follow blank lines, which XML forbids
        return b"\n" * declaration[0].count(b"\n") + data[declaration.end() :]
    return data


def _code_page(declared: str) -> str | None:
    try:
        return None if codecs.lookup(declared).name.startswith(("utf", "ascii")) else declared
    except LookupError:
        return declared
