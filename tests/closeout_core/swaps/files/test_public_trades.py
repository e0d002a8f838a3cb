"""The public FpML examples and Eurex's own samples."""

from datetime import date
from decimal import Decimal
from itertools import combinations

from lxml import etree

from closeout_core.swaps.eligibility import check
from closeout_core.swaps.flows import faults
from closeout_core.swaps.market import Market
from closeout_core.swaps.readers import read_trade_files
from closeout_core.swaps.trade import Product
from closeout_core.swaps.writers import trades_fpml
from tests.closeout_core.swaps.files.round_trip import assert_reads_back
from tests.shared import SHARED, needs_shared

pytestmark = needs_shared
DATA = SHARED / "data"
FILES = sorted([*DATA.glob("fpml/*/*.xml"), *DATA.glob("eurex/*")])
# For each file with a term that we refuse, one such element that can be seen in it.
REFUSED = {
    "IRS-ex06": "settlementProvision",
    "ird-ex30": "resetFrequency",
    "ird-ex33": "futureValueNotional",
    "ird-ex38": "calculationMethod",
    "ird-ex42": "observationCapRate",
    "ird-ex43": "lockout",
    "ird-ex44": "observationShift",
    "ird-ex45": "lookback",
    "ird-ex57": "observationShift",
}


def with_cash_flows():
    return [one for one in read_trade_files(FILES).trades if not faults([one], {})]


def test_every_file_is_read_or_refused_with_its_reason():
    for path in FILES:
        found = read_trade_files([path])
        if "clearingConfirmed" in path.name:
            assert "refers to trades, without terms" in str(found.faults[0])
            continue
        assert found.trades and not found.faults, path.name
        for one, reasons in zip(found.trades, check(found.trades, date(2020, 1, 2)), strict=True):
            terms = [each.term for each in one.unsupported]
            assert REFUSED[path.name[:8]] in terms if path.name[:8] in REFUSED else not terms
            assert bool(one.description) == (one.product is Product.OTHER)
            assert reasons or not faults([one], {})


def test_eurex_finds_its_own_sample_eligible():
    book = read_trade_files([DATA / "eurex/otc_portfolio_mixed.csv"]).trades
    assert check(book, date(2019, 1, 2)) == [()] * 18


def test_the_inventory_report_can_be_seen_from_the_member():
    (fra,) = read_trade_files([DATA / "eurex/otc_portfolio_cb202.xml"], "XYZFR").trades
    fixed = fra.legs[0]
    assert (fixed.pay, fixed.notional, fixed.rate) == (True, 12_000_000, Decimal("0.03"))


def test_every_public_swap_reads_back_to_the_same_cash_flows():
    book = with_cash_flows()
    assert len(book) > 55
    assert_reads_back(book, Market(), date(1990, 1, 2))


def sequences(root):
    """Each parent with each child, and with each two children in their order."""
    found = set()
    for parent in root.iter("{*}*"):
        name = etree.QName(parent).localname
        children = dict.fromkeys(etree.QName(c).localname for c in parent.iterchildren("{*}*"))
        found |= {(name, child) for child in children}
        found |= {(name, *pair) for pair in combinations(children, 2)}
    return found


def test_our_fpml_nests_and_orders_elements_as_the_official_examples_do():
    official = [path for path in FILES if path.parent.name in ("official-5-13", "lch-clearlink")]
    known = set().union(*(sequences(etree.parse(path)) for path in official))
    known.add(("primaryRateSource", "rateSourcePage"))  # in the schema, but in no example
    ours = sequences(etree.fromstring(trades_fpml(with_cash_flows())))
    assert {each for each in ours - known if len(each) == 2} == set()
    assert {each for each in ours - known if (each[0], *reversed(each[1:])) in known} == set()
