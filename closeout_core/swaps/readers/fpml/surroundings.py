"""What a document says of a trade beyond what a `Trade` holds: its account, and unknown terms."""

import re
from typing import Literal

from lxml import etree

from closeout_core.swaps.readers.fpml.xml import local_name

SIDE = re.compile(r"(payer|receiver|buyer|seller)PartyReference")
NAMING = re.compile(r".*(Id|Reference|Name)")  # Could tell a bidder whose trade it is.


def account_of(trade: etree._Element) -> tuple[str, Literal["own", "client"]] | None:
    """The account under which a CB202 report lists a trade. P is the clearing member's own."""
    group = next(trade.iterancestors("{*}acctTypGrp"), None)
    if group is None or not (name := group.get("name", "").strip()):
        return None
    holder = group.getparent()
    if holder is None or local_name(holder) == "CM":
        return name, "own" if name.upper() == "P" else "client"
    firm = (holder.findtext("{*}rptSubHdr/{*}membId") or local_name(holder)).strip()
    return f"{firm}/{name}", "client"


def stated_terms(trade: etree._Element) -> tuple[list[tuple[str, str]], tuple[str, ...]]:
    """The product's elements that hold text or name a side, and its parties as first named."""
    product = next(c for c in trade.iterchildren("{*}*") if local_name(c) != "tradeHeader")
    terms, sides = [], set()
    for element in product.iter("{*}*"):
        name, text = local_name(element), " ".join((element.text or "").split())
        if side := SIDE.fullmatch(name):
            sides.add(reference := element.get("href", ""))
            terms.append((side[0], reference))
        elif text and not NAMING.fullmatch(name):
            parent = element.getparent()
            terms.append((f"{'' if parent is None else local_name(parent)}/{name}", text))
    named = (element.get("href", "") for element in trade.iter("{*}*"))
    return terms, tuple(dict.fromkeys(each for each in named if each in sides))


def in_words(terms: list[tuple[str, str]], holder: str) -> str:
    """The terms as one text, in which the parties are the holder and the clearing house."""
    return "; ".join(
        f"{side[1]}: {'holder' if text == holder else 'clearing house'}"
        if (side := SIDE.fullmatch(name))
        else f"{name}: {text}"
        for name, text in terms
    )
