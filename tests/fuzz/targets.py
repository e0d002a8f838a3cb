"""Our parsers, each as a function of bytes that raises only if it has found a defect."""

import csv
import io
import json
import re
import zipfile
from contextlib import suppress
from datetime import date

from closeout_core.amount_parser import read_amount
from closeout_core.money import LIMIT
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case_file import read_case, write_case
from closeout_core.swaps import eligibility
from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.flows import cash_flows
from closeout_core.swaps.market import Market
from closeout_core.swaps.market_files import read_market
from closeout_core.swaps.readers import read_trades
from closeout_core.swaps.storage import trades_from_json, trades_to_json
from closeout_core.tables import Sheet, write_xlsx
from closeout_core.values import Faults
from tests.shared import EXAMPLES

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
    assert trades_from_json(json.loads(json.dumps(trades_to_json(found.trades)))) == found.trades
    with suppress(PricingFaults):
        list(cash_flows(found.trades, Market(), DAY))


def workbook(data):
    """Takes a workbook's parts end to end: damage to the packed file would never get far."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, part in zip(PARTS, data.split(BETWEEN), strict=False):
            archive.writestr(name, part)
    trades(packed.getvalue())


def market(data):
    read_market([(name, data) for name in MARKET_FILES])


def _example(name, lines=None):
    return b"".join((EXAMPLES / name).read_bytes().splitlines(keepends=True)[:lines])


MARKET_FILES = ("curves/EUR-ESTR.csv", "fixings/EUR-ESTR.csv", "fx.csv", "holidays.csv")
_header, *_rows = csv.reader(_example("trades/book.csv", 3).decode().splitlines())
_sheet = Sheet("Trades", [*_header, "agreed"], [[*row, DAY] for row in _rows])
_book = zipfile.ZipFile(io.BytesIO(write_xlsx([_sheet])))
PARTS = [name for name in _book.namelist() if not re.search("theme|docProps", name)]
BETWEEN = b"<|>"
_case = _example("small-default.yaml")
# Each target with the sound inputs from which a fuzzer starts.
TARGETS = {
    "price": (price, [b"1,250,000.00", b"-1.25m", b"(1 250,5 k)", b"1'000.50-"]),
    "case": (case, [_case, write_case(read_case(_case)).encode()]),
    "fpml": (trades, [_example("trades/amortising.xml")]),
    "table": (trades, [_example(f"trades/{name}.csv") for name in ("book", "cross-currency")]),
    "workbook": (workbook, [BETWEEN.join(map(_book.read, PARTS))]),
    "market": (market, [_example(f"market/{name}", 4) for name in MARKET_FILES]),
}
