"""Why a trade is not eligible."""

import re
from collections.abc import Iterable
from typing import NamedTuple

NUMBER = "2.1.5.1"


class Reason(NamedTuple):
    clause: str  # 2.1.5.1(4)
    message: str


def breach(paragraph: str, message: str) -> Reason:
    return Reason(f"{NUMBER}({paragraph})", message)


def in_order(reasons: Iterable[Reason]) -> tuple[Reason, ...]:
    """Each once, in the order of the paragraphs."""

    def paragraph(reason: Reason) -> tuple[int, str]:
        return int(re.findall(r"\d+", reason.clause)[-1]), reason.clause

    return tuple(sorted(dict.fromkeys(reasons), key=paragraph))


def listed(items: Iterable[object], last: str = "or") -> str:
    *rest, final = map(str, items)
    return f"{', '.join(rest)} {last} {final}" if rest else final
