"""The format of each kind of auction. An app registers its own in `AppConfig.ready()`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from auctions.formats.base import AnyFormat

_formats: dict[str, type["AnyFormat"]] = {}


def register(format_: type["AnyFormat"]) -> None:
    _formats[format_.kind] = format_


def format_of(kind: str) -> type["AnyFormat"]:
    """The format of a kind, for terms that are no auction yet. An auction has `auction.format`."""
    return _formats[kind]


def formats() -> list[type["AnyFormat"]]:
    return list(_formats.values())
