"""Our parsers, each as a function of bytes that raises only if it has found a defect."""

import re
from contextlib import suppress
from datetime import date
from pathlib import Path

from rulebook.calculation import calculate
from rulebook.case_file import read_case, write_case
from rulebook.money import LIMIT
from rulebook.typed_amount import read_amount
from rulebook.values import Faults
from swaps import eligibility
from swaps.market_files import read_market
from swaps.readers import read_trades

EXAMPLES = Path(__file__).parents[2] / "examples"
DAY = date(2026, 9, 30)


def price(data):
    text = data.decode(errors="replace")
    try:
        amount = read_amount(text)
    except ValueError as error:
        assert "amount" in str(error) or '"' in str(error)  # Ours, and not Python's own.
        return
    assert abs(amount) < LIMIT
    typed = re.sub(r"[^1-9]", "", text)
    assert re.sub(r"[^1-9]", "", f"{amount:f}") == typed  # No digit is lost or made up.


def case(data):
    with suppress(Faults):
        read = read_case(data)
        try:
            again = read_case(write_case(read).encode())
        except Faults as faults:
            raise AssertionError("what was written cannot be read") from faults
        assert again == read
        calculate(read)


def trades(data):
    found = read_trades([("file", data)])
    assert found.trades or found.faults
    assert len(eligibility.check(found.trades, DAY)) == len(found.trades)


def market(data):
    read_market([(name, data) for name in MARKET_FILES])


def _example(name, lines=None):
    return b"".join((EXAMPLES / name).read_bytes().splitlines(keepends=True)[:lines])


MARKET_FILES = ("curves/EUR-ESTR.csv", "fixings/EUR-ESTR.csv", "fx.csv", "holidays.csv")
_case = _example("small-default.yaml")
# Each target with the sound inputs from which a fuzzer starts.
TARGETS = {
    "price": (price, [b"1,250,000.00", b"-1.25m", b"(1 250,5 k)", b"1'000.50-"]),
    "case": (case, [_case, write_case(read_case(_case)).encode()]),
    "fpml": (trades, [_example("trades/amortising.xml")]),
    "table": (trades, [_example(f"trades/{name}.csv") for name in ("book", "cross-currency")]),
    "market": (market, [_example(f"market/{name}", 4) for name in MARKET_FILES]),
}
