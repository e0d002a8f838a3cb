"""Trade records to vary: a row of the table, and the example FpML swap."""

import csv
import io
from datetime import date

from closeout_core.swaps.readers import read_trades
from tests.shared import EXAMPLES

TODAY = date(2026, 9, 30)  # a Wednesday
FPML = (EXAMPLES / "trades" / "amortising.xml").read_text()
ROW = {
    "internalTradeID": "T1",
    "tradeType": "IRS",
    "currency": "EUR",
    "effectiveDate": "15/10/2026",
    "terminationDate": "15/10/2031",
    "payLegType": "fixedLeg",
    "payLegSpread": "2.5",
    "payNotional": "1000000",
    "payPaymentPeriod": "12M",
    "payDayCountMethod": "30/360",
    "rcvLegType": "floatingLeg",
    "rcvLegSpread": "",
    "rcvNotional": "1000000",
    "rcvPaymentPeriod": "6M",
    "rcvDayCountMethod": "ACT/360",
}
OIS = {"tradeType": "OIS", "rcvPaymentPeriod": "12M"}
BASIS = {
    "tradeType": "Basis Swap",
    "payLegType": "floatingLeg",
    "payLegSpread": "5",
    "payPaymentPeriod": "3M",
}
FRA = {"tradeType": "FRA", "terminationDate": "15/04/2027", "payDayCountMethod": "ACT/360"}


def both(**cells):
    return {side + name: cell for side in ("pay", "rcv") for name, cell in cells.items()}


def table(*changes, separator=","):
    rows = [ROW | {"internalTradeID": f"T{n}"} | each for n, each in enumerate(changes, start=1)]
    out = io.StringIO()
    header = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(out, header, delimiter=separator)
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue().encode()


def read(data, name="book.csv", **options):
    found = read_trades([(name, data)], **options)
    assert found.faults == []
    return found.trades


def faults(data, name="book.csv", **options):
    return [str(fault) for fault in read_trades([(name, data)], **options).faults]


def trade(cells=None):
    return read(table(cells or {}))[0]


def fpml(*pairs):
    """The example, with the first of each old text replaced by a new one."""
    text = FPML
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text.encode()


def before(tag, markup):
    return fpml(f"<{tag}>", f"{markup}<{tag}>")
