"""Amounts as people type them. One that could mean two things is questioned, never guessed at."""

import re
from decimal import Decimal

from closeout_core.money import LIMIT

LONGEST = 48
SCALES = {"": 0, "k": 3, "m": 6, "mm": 6, "mn": 6, "mio": 6, "bn": 9, "mrd": 9}
PLAIN = re.compile(r"-?[1-9][0-9]{0,14}(\.[0-9]{1,2})?")
SHAPE = re.compile(r"(?P<digits>[0-9.,' ]*[0-9]) ?(?P<scale>[a-z]*)")
# Dashes, spaces and apostrophes as spreadsheets and word processors write them.
LOOKALIKES = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
HINT = "write it like 1,250,000.00 or -1.25m"


def read_amount(text: str) -> Decimal:
    """The amount that `text` states, or a ValueError that says what to type instead."""
    if PLAIN.fullmatch(text):
        return Decimal(text)
    if len(text) > LONGEST:
        raise ValueError(f"an amount has at most {LONGEST} characters")
    negative, rest = _sign(text.translate(LOOKALIKES).strip().lower())
    match = SHAPE.fullmatch(rest)
    if not match or match["scale"] not in SCALES:
        raise ValueError(f'"{text}" is not an amount: {HINT}')
    whole, fraction = _digits(match["digits"], match["scale"], text)
    amount = Decimal(f"{whole or 0}.{fraction}e{SCALES[match['scale']]}")
    if amount >= LIMIT:
        raise ValueError(f'"{text}" is too large: an amount has at most 15 digits before the point')
    amount = Decimal(f"{amount:f}")  # Or "5m" would be printed as 5E+6.
    return amount.copy_negate() if negative and amount else amount


def _sign(text: str) -> tuple[bool, str]:
    if text.startswith("(") and text.endswith(")"):
        return True, text[1:-1].strip()
    if text.startswith(("-", "+")):
        return text[0] == "-", text[1:].strip()
    if text.endswith("-"):
        return True, text[:-1].strip()
    return False, text


def _digits(digits: str, scale: str, text: str) -> tuple[str, str]:
    """The digits before and after the decimal mark."""
    if either := re.fullmatch(r"([1-9][0-9]{0,2})[.,]([0-9]{3})", digits):
        as_decimal = f"{either[1]}.{either[2].rstrip('0').ljust(2, '0')}"
        if len(either[2].rstrip("0")) == 3:
            as_decimal += "0"
        raise ValueError(
            f'"{text}" can be read in two ways: write {either[1]}{either[2]}{scale} '
            f"or {as_decimal}{scale}, whichever you mean"
        )
    if plain := re.fullmatch(r"([0-9]*)(?:[.,]([0-9]+))?", digits):
        return plain[1], plain[2] or ""
    grouped = re.fullmatch(
        r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?", digits
    )
    if not grouped:
        raise ValueError(f'the separators in "{text}" do not group thousands: {HINT}')
    return grouped[1].replace(grouped[2], ""), grouped[3] or ""
