"""Values that mean the same in FpML and in the table. Each raises ValueError for the user."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from closeout_core.money import LIMIT
from closeout_core.swaps.trade import Step
from closeout_core.tables import shown

RATE_LIMIT = 100  # as a fraction of one
LONGEST_ID = 200
LONGEST_OFFSET = 366
DECIMAL = re.compile(r"[+-]?(?:[0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?")
# The names of the 2000 ISDA Definitions and of Chapter II 2.2.6, where they are not FpML's.
DAY_COUNTS = {
    "30E*/360": "30E/360",
    "ACT/365": "ACT/365.FIXED",
    "ACT/365F": "ACT/365.FIXED",
    "ACT/365I": "ACT/ACT.ISDA",
    "ACT/365.ISDA": "ACT/ACT.ISDA",
    "ACT/ACT.ISMA": "ACT/ACT.ICMA",
}


def code(text: str) -> str:
    return unicodedata.normalize("NFKC", text).upper()


def currency(text: str) -> str:
    if not re.fullmatch("[A-Z]{3}", code(text)):
        raise ValueError(f"{shown(text)} is not a currency code such as EUR")
    return code(text)


def centres(text: str) -> tuple[str, ...]:
    codes = re.findall(r"[^\s+,;/]+", code(text).replace("TARGET", "EUTA"))
    if not codes or not all(re.fullmatch("[A-Z][A-Z0-9]{3}", each) for each in codes):
        raise ValueError(f"{shown(text)} is not a list of business centres such as EUTA+GBLO")
    return tuple(each for each in dict.fromkeys(codes) if each != "NONE")


def day_count(text: str) -> str:
    """A day count's FpML name. One that we do not know is kept, for eligibility to name."""
    name = re.sub(r" ?\(?(FIXED|ISDA|ICMA|ISMA)\)?$", r".\1", code(text).replace("ACTUAL", "ACT"))
    name = name.replace("..", ".").replace(" ", "")
    return DAY_COUNTS.get(name, name)


def trade_id(text: str) -> str:
    if not text:
        raise ValueError("the trade has no id")
    if len(text) > LONGEST_ID:
        raise ValueError(f"a trade id has at most {LONGEST_ID} characters")
    if not text.isprintable() and any(unicodedata.category(c) == "Cc" for c in text):
        raise ValueError(f"the id {shown(text)} contains a control character")
    return text


def decimal(text: str) -> Decimal:
    """A number as programs write it: a decimal point, and no thousands."""
    if not DECIMAL.fullmatch(text):
        raise ValueError(f"{shown(text)} is not a number such as 1234.5")
    return Decimal(text)


def amount(value: Decimal) -> Decimal:
    if abs(value) >= LIMIT:
        raise ValueError(f"{value} is too large: amounts stay below {LIMIT:,}")
    return value


def notional(value: Decimal) -> Decimal:
    if value < 0:
        raise ValueError(f"the notional {value} is negative; the leg says who pays")
    return amount(value)


def rate(value: Decimal) -> Decimal:
    if abs(value) >= RATE_LIMIT:
        raise ValueError(f"a rate of {value.scaleb(2):f} % cannot be meant")
    return value


def offset(text: str) -> int:
    digits = text.replace("−", "-")
    if not re.fullmatch(r"[+-]?[0-9]{1,3}", digits) or abs(int(digits)) > LONGEST_OFFSET:
        raise ValueError(f"{shown(text)} is not a whole number of at most {LONGEST_OFFSET}")
    return int(digits)


def in_order(steps: Sequence[Step]) -> tuple[Step, ...]:
    ordered = tuple(sorted(steps))
    for earlier, later in pairwise(ordered):
        if earlier.start == later.start:
            raise ValueError(f"there are two steps on {later.start}")
    return ordered
