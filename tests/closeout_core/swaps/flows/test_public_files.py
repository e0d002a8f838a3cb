from datetime import date
from decimal import Decimal

import pytest
from lxml import etree

from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.flows import cash_flows
from closeout_core.swaps.market import Market
from closeout_core.swaps.readers import read_trade_files
from tests.closeout_core.swaps.cast import TODAY
from tests.shared import SHARED, needs_shared

pytestmark = needs_shared
FPML = SHARED / "data/fpml"
# CME wrote its files in 2018, before London moved the May holiday of 2020 from the 4th to the 8th.
AS_KNOWN_IN_2018 = Market(holidays={"GBLO": frozenset({date(2020, 5, 4)})})
# The compounding example is at odds with its terms. It rolls Sunday 27 January 2002 past an open
# Monday, which moves a fixing too, and it pays on 6 May 2002, a London holiday.
CORRECTED = {"2002-01-29": "2002-01-28", "2002-01-25": "2002-01-24", "2002-05-06": "2002-05-07"}
STATING = [
    "cme-cleared/Basis-ex01-LIBOR-vs-SOFR.xml",
    "cme-cleared/IRS-ex02-Fixed-Float.xml",
    "cme-cleared/IRS-ex04-Fixed-Float-with-Compounding.xml",
    "cme-cleared/IRS-ex08-Fixed-Float-Zero.xml",
    "cme-cleared/IRS-ex10-OIS.xml",
    "official-5-13/ird-ex02-stub-amort-swap.xml",
    "official-5-13/ird-ex03-compound-swap.xml",
    "official-5-13/ird-ex06-xccy-swap.xml",
    "strata/ird-ex02-stub-amort-swap.xml",
    "strata/ird-ex03-compound-swap.xml",
]


def stated_day(element, name):
    written = element.findtext(f".//{{*}}adjusted{name}Date")[:10]
    return date.fromisoformat(CORRECTED.get(written, written))


@pytest.mark.parametrize("name", STATING)
def test_our_schedule_is_the_one_that_the_file_states(name):
    (flows,) = cash_flows(read_trade_files([FPML / name]).trades, AS_KNOWN_IN_2018, TODAY)
    for stream, leg in zip(etree.parse(FPML / name).iter("{*}swapStream"), flows.legs, strict=True):
        stated = stream.findall("{*}cashflows/*/{*}calculationPeriod")
        for theirs, ours in zip(stated, leg.periods, strict=True):
            assert (ours.start, ours.end) == (
                stated_day(theirs, "Start"),
                stated_day(theirs, "End"),
            )
            assert ours.payment_date == stated_day(theirs.getparent(), "Payment")
            assert ours.notional == Decimal(theirs.findtext("{*}notionalAmount"))
            if ours.fixing_date:
                assert ours.fixing_date == stated_day(theirs, "Fixing")
        exchanges = stream.findall("{*}cashflows/{*}principalExchange")
        days = [stated_day(exchange, "PrincipalExchange") for exchange in exchanges]
        assert [exchange.day for exchange in leg.exchanges] == days


def test_every_public_trade_has_cash_flows_or_a_reason():
    files = [*FPML.rglob("*.xml"), *(SHARED / "data/eurex").iterdir()]
    listed = 0
    for trade in read_trade_files(files).trades:
        try:
            (flows,) = cash_flows([trade], Market(), TODAY)
        except PricingFaults as error:
            assert trade.unsupported or trade.description, error
        else:
            assert all(leg.periods for leg in flows.legs)
            listed += 1
    assert listed > 55
