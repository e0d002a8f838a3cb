"""Numbers with either decimal mark, and with or without marks between thousands."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

from closeout_core.tables.faults import shown

NAMES = {".": "point", ",": "comma"}
PLAIN = re.compile(r"[+-]?[0-9]{1,18}")
POINTED = re.compile(r"[+-]?[0-9]{1,18}(?:\.[0-9]{1,18})?")
THOUSANDS = re.compile(r"0[0-9]{2}(?:\.[0-9]+)?")  # what follows the comma of 1,000
SHORTENED = re.compile(r"[+-]?[0-9](?:[.,][0-9]{1,5})?E\+1[1-9]")  # as Excel saves a long number
MONEY = re.compile(r"[€$£¥]|\b[A-Z]{3}\b")
SIGNS = {"EUR": "€", "USD": "$", "GBP": "£", "JPY": "¥"}
SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}([{other} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*)"
        rf"(?:[{mark}][0-9]*)?(?<=[0-9{mark}])(?:[eE][+-]?[0-9]{{1,2}})?"
    )
    for mark, other in (".,", ",.")
}
DIGITS = 40
WHOLE_DIGITS = 15  # of an amount


class Stored(str):
    """A workbook's own number. Its point says nothing about numbers that were typed as text."""


class Numbers:
    """Reads the numbers of one table, which share one decimal mark.

    `1,234` alone could mean two things. The mark is learnt from the table's `amounts`, and from its
    `rates`, which never reach a thousand, unless the caller knows the `mark`. Amounts may carry
    their `currency`, or its sign.
    """

    def __init__(
        self,
        amounts: Iterable[str] = (),
        rates: Iterable[str] = (),
        split_at_commas: bool = False,
        currency: str = "",
        mark: str | None = None,
    ) -> None:
        self._units = (currency, SIGNS.get(currency, currency)) if currency else ()
        votes: Counter[str] = Counter()
        self._example: dict[str, str] = {}
        for cells, is_rate in ((amounts, False), (rates, True)):
            for cell in dict.fromkeys(cell for cell in cells if not isinstance(cell, Stored)):
                if "," in cell or "." in cell:
                    readings = _readings(self._bare(cell).rstrip("% "), is_rate)
                    if len(readings) == 1:
                        (shows,) = readings
                        votes[shows] += 1
                        self._example.setdefault(shows, cell)
        self.mark = mark or (max(".,", key=lambda each: votes[each]) if votes else None)
        self._split_at_commas = split_at_commas
        self._plain = (POINTED if self.mark == "." else PLAIN).fullmatch

    def amount(self, cell: str) -> Decimal:
        """The amount in a cell. Raises ValueError, with a message for the user."""
        value = self._read(cell, self._bare(cell), is_rate=False)
        if value and value.adjusted() >= WHOLE_DIGITS:
            raise ValueError(f"{shown(cell)} is too large: over {WHOLE_DIGITS} digits")
        return value

    def rate(self, cell: str) -> Decimal:
        """A number that is far below a thousand, so that a lone mark is the decimal one."""
        return self._read(cell, _tidy(cell), is_rate=True)

    def percent(self, cell: str) -> Decimal:
        """A rate in per cent, with or without the sign: `2.5%` and `2.5` are both 2.5."""
        return self._read(cell, _tidy(cell).removesuffix("%").rstrip(), is_rate=True)

    def whole(self, cell: str) -> int:
        value = self.amount(cell)
        if value != value.to_integral_value():
            raise ValueError(f"{shown(cell)} is not a whole number")
        return int(value)

    def _bare(self, cell: str) -> str:
        for unit in self._units:
            before, found, after = cell.partition(unit)
            if found and not (re.search(r"\d", before) and re.search(r"\d", after)):
                return _tidy(before.strip() + after.strip())
        return _tidy(cell)

    def _read(self, cell: str, text: str, is_rate: bool) -> Decimal:
        if self._split_at_commas and THOUSANDS.fullmatch(text):
            raise ValueError(
                f"{shown(cell)} looks like the end of a number that was split at its comma;"
                " put quotes around that number, or leave out its commas"
            )
        if self._plain(text) or (isinstance(cell, Stored) and POINTED.fullmatch(text)):
            return Decimal(text)
        if SHORTENED.fullmatch(text):
            raise ValueError(
                f"{shown(cell)} may have lost digits in a spreadsheet;"
                " format the column as numbers and save it again"
            )
        if not (readings := _readings(text, is_rate)):
            raise ValueError(self._why_not(cell, text))
        if len(set(readings.values())) == 1 and (len(readings) == 2 or not self.mark):
            return next(iter(readings.values()))
        if self.mark in readings:
            return readings[self.mark]
        if self.mark:
            example = self._example.get(self.mark)
            raise ValueError(
                f"{shown(cell)} does not fit the decimal {NAMES[self.mark]} of"
                f" {shown(example) if example else 'the other numbers'};"
                " use one decimal mark throughout"
            )
        small, large = sorted(readings.values(), key=abs)
        raise ValueError(
            f"{shown(cell)} could be {large} or {small}; write it as {large}, or as {small}0"
        )

    def _why_not(self, cell: str, text: str) -> str:
        if not _readings(MONEY.sub("", text).strip(), is_rate=False):
            return f"{shown(cell)} is not a number" if cell else "a number is missing"
        if self._units:
            return f"{shown(cell)} is not an amount in {self._units[0]}"
        return f"{shown(cell)} is not a number; leave out the currency"


def readings_of(cell: str) -> dict[str, Decimal]:
    """An amount's value under each decimal mark that makes it a number."""
    return _readings(_tidy(cell), is_rate=False)


def _tidy(cell: str) -> str:
    if not cell.isascii():
        # Full-width digits and no-break spaces are ordinary ones; a raised digit is a footnote.
        cell = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in cell
        )
        cell = cell.replace("−", "-").replace("–", "-")
    if cell[:1] == "(" and cell[-1:] == ")":  # an accountant's minus
        return "-" + cell[1:-1].strip()
    if cell[-1:] == "-" and re.search(
        r"[0-9][.,]--?$", cell
    ):  # no cents, in German and Swiss usage
        cell = cell.rstrip("-") + "00"
    if cell[-1:] == "-":  # as SAP writes it
        return "-" + cell[:-1].rstrip()
    return "-" + cell[1:].lstrip() if cell[:1] == "-" else cell


def _readings(text: str, is_rate: bool) -> dict[str, Decimal]:
    """The value under each decimal mark that makes the text a number."""
    readings = {}
    if len(text) <= DIGITS:
        for mark, spelling in SPELLINGS.items():
            match = spelling.fullmatch(text)
            if match and re.match(r"[+-]?[.,]?[0-9]", text):
                digits = text.replace(match[1], "") if match[1] else text
                readings[mark] = Decimal(digits.replace(",", "."))
    if is_rate and len(readings) == 2:
        return {mark: value for mark, value in readings.items() if mark in text} or readings
    return readings
