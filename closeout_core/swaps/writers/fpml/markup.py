"""FpML's small building blocks, as text: a tree of a whole book would not fit in memory."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from xml.sax.saxutils import escape

from closeout_core.swaps.indices import find_index
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import Adjustment, Convention, Floating, Step
from closeout_core.swaps.writers.values import written

OURS, THEIRS = "holder", "ccp"
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Blank(str):
    """A numbered gap in markup that many trades share. Its mark is one that no text keeps."""

    def __new__(cls, number: int) -> "Blank":
        return super().__new__(cls, f"\0{number}\0")


def filler(markup: str) -> Callable[..., str]:
    """A function that gives the markup with each blank replaced by the argument of its number."""
    parts = markup.split("\0")
    fixed = tuple(parts[::2])
    order = [len(fixed) + int(part) if at % 2 else at // 2 for at, part in enumerate(parts)]
    in_order = itemgetter(*order)
    return lambda *texts: "".join(in_order(fixed + texts))


iso = lru_cache(maxsize=1 << 16)(date.isoformat)


def group(name: str, *children: str, anchor: str = "") -> str:
    """An element of elements, left out if it has none."""
    content, opening = "".join(children), f'{name} id="{anchor}"' if anchor else name
    return f"<{opening}>{content}</{name}>" if content else ""


def value(name: str, content: str | int | Decimal | date | None, anchor: str = "") -> str:
    """An element of text, left out for None."""
    if content is None:
        return ""
    return group(name, text(content), anchor=anchor)


def text(content: str | int | Decimal | date) -> str:
    if isinstance(content, Blank):
        return content
    if isinstance(content, str):
        return escape(NOT_XML.sub("\ufffd", content))
    return written(content) if isinstance(content, Decimal) else str(content)


def reference(name: str, anchor: str) -> str:
    return f'<{name} href="{anchor}"/>'


def parties(we_are_first: bool, first: str = "payer", second: str = "receiver") -> str:
    one, other = (OURS, THEIRS) if we_are_first else (THEIRS, OURS)
    return reference(f"{first}PartyReference", one) + reference(f"{second}PartyReference", other)


@lru_cache(maxsize=1024)
def adjustment(rule: Adjustment) -> str:
    centres = (value("businessCenter", centre) for centre in rule.centres)
    return value("businessDayConvention", rule.convention) + group("businessCenters", *centres)


def adjustable(name: str, day: date | None, rule: Adjustment) -> str:
    if day is None:
        return ""
    return group(name, value("unadjustedDate", day), group("dateAdjustments", adjustment(rule)))


@lru_cache(maxsize=1024)
def period(length: Tenor) -> str:
    return value("periodMultiplier", str(length)[:-1]) + value("period", str(length)[-1])


def offset(days: int, calendar: bool) -> str:
    kind = value("dayType", "Calendar" if calendar else "Business") if days else ""
    return value("periodMultiplier", days) + value("period", "D") + kind


def fixing(name: str, floating: Floating, currency: str, anchor: str) -> str:
    """The element that says when a rate is fixed, with the index's defaults spelled out."""
    index = find_index(floating.option, currency)
    days = floating.fixing_offset
    if days is None:
        days = index.fixing_offset if index else 0
    rule = floating.fixing_adjustment or Adjustment(Convention.NONE)
    if index and not rule.centres:
        rule = rule._replace(centres=(index.centre,))
    counted = offset(days, floating.offset_in_calendar_days)
    return group(name, counted, adjustment(rule), reference("dateRelativeTo", anchor))


def money(name: str, currency: str, amount: Decimal) -> str:
    return group(name, value("currency", currency), value("amount", amount))


def schedule(
    name: str, initial: Decimal, steps: tuple[Step, ...], currency: str | None = None
) -> str:
    listed = (group("step", value("stepDate", s.start), value("stepValue", s.value)) for s in steps)
    return group(name, value("initialValue", initial), *listed, value("currency", currency))
