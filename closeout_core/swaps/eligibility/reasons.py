"""Why a trade is not eligible."""

import re
from collections.abc import Iterable
from typing import NamedTuple

NUMBER = "2.1.5.1"


class Reason(NamedTuple):
    """One criterion that a trade fails: its clause, and the cause in words."""

    clause: str  # 2.1.5.1(4)
    message: str


def breach(paragraph: str, message: str) -> Reason:
    """A reason under that paragraph of 2.1.5.1."""
    return Reason(f"{NUMBER}({paragraph})", message)


def in_order(reasons: Iterable[Reason]) -> tuple[Reason, ...]:
    """The reasons, each once, in the order of their paragraphs."""

    def paragraph(reason: Reason) -> tuple[int, str]:
        return int(re.findall(r"\d+", reason.clause)[-1]), reason.clause

    return tuple(sorted(dict.fromkeys(reasons), key=paragraph))


def listed(items: Iterable[object], last: str = "or") -> str:
    """The items in words: "A, B or C"."""
    *rest, final = map(str, items)
    return f"{', '.join(rest)} {last} {final}" if rest else final
