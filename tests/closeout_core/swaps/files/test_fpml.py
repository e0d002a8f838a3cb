import io
import re
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from closeout_core.swaps.eligibility import check
from closeout_core.swaps.flows import faults as without_flows
from closeout_core.swaps.readers import read_trades
from closeout_core.swaps.readers.fpml import xml
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.writers import trades_fpml
from tests.closeout_core.swaps.cast import flows
from tests.closeout_core.swaps.files.records import (
    FPML,
    FRA,
    TODAY,
    before,
    faults,
    fpml,
    read,
    table,
    trade,
)

BODY = FPML.partition("\n")[2]
CUT_OFF = "<rateCutOffDaysOffset><periodMultiplier>-2</periodMultiplier><period>D</period>"


def terms(data, **options):
    (one,) = read(data, "t.xml", **options)
    return one._replace(place="")


def test_the_terms_are_those_of_the_file():
    swap = terms(fpml())
    fixed, floating = swap.legs
    assert (swap.id, fixed.pay, floating.pay) == ("AMORT-1", True, False)
    assert (fixed.rate, floating.initial_stub.rate) == (Decimal("0.0248"), Decimal("0.0212"))
    assert (floating.floating.tenor, floating.floating.fixing_offset) == (tenor("6M"), -2)
    assert fixed.notional_steps[0] == (date(2027, 12, 15), 15_000_000)
    assert [fee[:3] for fee in swap.fees] == [(date(2026, 10, 15), -12_500, "EUR")]


def test_a_party_is_found_by_reference_or_by_id_and_a_stranger_is_refused():
    assert terms(fpml(), party="ccp") == terms(fpml(), party="Ccp") == terms(fpml()).opposite()
    (fault,) = faults(fpml(), party="ABC")
    assert "'ABC' is not one of the trade's two parties, 'HOLDER / holder' and 'CCP / ccp'" in fault


@pytest.mark.parametrize(
    "saved",
    [
        FPML.encode("utf-16"),
        b"\xef\xbb\xbf\r\n" + FPML.replace("\n", "\r\n").encode(),
        re.sub("<(/?)(?=[a-z])", r"<\1f:", BODY).replace("xmlns=", "xmlns:f=").encode(),
        f"<report><page><!-- Zürich -->{BODY}</page></report>".encode("cp1252"),
        fpml("2026-08-03", " 2026-08-03+02:00\n"),
    ],
    ids=["utf-16", "mark", "prefix", "wrapper", "zone"],
)
def test_other_spellings_of_the_xml_give_the_same_trade(saved):
    assert terms(saved) == terms(fpml())


def test_a_zip_gives_its_files_in_order_without_the_litter():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("z.xml", FPML)
        archive.writestr("__MACOSX/._z.xml", b"\0\5")
        archive.writestr("eur/a.csv", table({}))
    places = [one.place for one in read(buffer.getvalue(), "all.zip")]
    assert places == ["all.zip/z.xml, line 3", "all.zip/eur/a.csv, row 2"]


@pytest.mark.parametrize(
    ("tag", "term", "content"),
    [
        ("indexTenor", "floorRateSchedule", "<initialValue>0</initialValue>"),
        ("indexTenor", "negativeInterestRateTreatment", "ZeroInterestRateMethod"),
        ("indexTenor", "rateTreatment", "BondEquivalentYield"),
        ("additionalPayment", "extendibleProvision", ""),
        ("dayCountFraction", "termOfTomorrow", "1"),
        ("dayCountFraction", "dayCountFraction", "ACT/360"),
    ],
)
def test_a_term_that_is_not_read_bars_cash_flows_by_name(tag, term, content):
    swap = terms(before(tag, f"<{term}>{content}</{term}>"))
    assert [each.term for each in swap.unsupported] == [term]
    assert term in without_flows([swap], {})[0].message


@pytest.mark.parametrize(
    ("data", "clause"),
    [
        (before("additionalPayment", "<earlyTerminationProvision/>"), "2.1.5.1 (20)"),
        (before("resetFrequency", CUT_OFF + "</rateCutOffDaysOffset>"), "2.1.5.1 (22)"),
    ],
    ids=["break clause", "cut-off"],
)
def test_what_the_rulebook_disregards_is_left_out_with_a_note(data, clause):
    assert terms(data) == terms(fpml())
    assert clause in read_trades([("t.xml", data)]).notes[0]


def test_an_offset_on_an_overnight_rate_is_not_taken_for_none():
    swap = terms(fpml("EUR-EURIBOR", "EUR-EuroSTR-COMPOUND"))
    assert flows(swap).notes == ["EUR-EuroSTR-COMPOUND with a fixing offset is not supported"]


def test_every_fault_is_listed_by_line():
    data = fpml("2026-08-03", "2026-02-30", ">0.0248<", ">2,48<", ">EUR<", "><")
    lines = data.decode().splitlines()
    found = read_trades([("t.xml", data)]).faults
    assert [lines[fault.row - 1].strip() for fault in found] == [
        "<unadjustedDate>2026-02-30</unadjustedDate>",
        "<currency></currency>",
        "<initialValue>2,48</initialValue>",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_never_resolved(tmp_path, encoding):
    (secret := tmp_path / "secret.txt").write_text("PRIVATE")
    doctype = f'<!-- --><!DOCTYPE d [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'
    found = read_trades([("t.xml", (doctype + BODY.replace("AMORT-1", "&e;")).encode(encoding))])
    assert found.trades == []
    assert "entities are never resolved" in str(found.faults[0])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (fpml()[:900], "is not well-formed XML"),
        (b"<html><body/></html>", "holds no FpML trade element"),
        (fpml("FpML-5/confirmation", "2009/FpML-4-7"), "is FpML 4"),
        (b"<a>" * 150 + b"</a>" * 150, "nested deeper than the limit of 100"),
        (b"<a>" * 100_000, "nested deeper than the limit of 100"),
        (before("swap", "<a>" * 150 + "</a>" * 150), "nested deeper than the limit of 100"),
    ],
    ids=range(6),
)
def test_a_file_that_cannot_be_read_says_why(data, cause):
    assert cause in faults(data)[0]


def test_too_many_elements_outside_trades_are_refused(monkeypatch):
    monkeypatch.setattr(xml, "HELD_ELEMENTS", 1000)
    assert "has over 1,000 elements" in faults(b"<a>" + b"<b/>" * 1001 + b"</a>")[0]


TEXTS = [
    "",
    "0",
    "-1",
    "999",
    "T",
    "D",
    "W",
    "NONE",
    "1901-01-01",
    "2199-12-31",
    "1e99",
    "EOM",
    "€",
]


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(1, 500), st.none() | st.sampled_from(TEXTS)), max_size=3))
def test_a_damaged_trade_is_read_or_refused_and_can_always_be_checked(damage):
    root = etree.fromstring(BODY)
    for place, text in damage:
        if elements := list(root.iterdescendants()):
            element = elements[place % len(elements)]
            element.text = text
            if text is None:
                element.getparent().remove(element)
    found = read_trades([("t.xml", etree.tostring(root))])
    assert bool(found.faults) != bool(found.trades)
    for swap, reasons in zip(found.trades, check(found.trades, TODAY), strict=True):
        assert reasons or not without_flows([swap], {})


def test_an_initial_rate_is_the_stubs_with_a_note_unless_the_stub_has_its_own():
    initial = "</indexTenor>", "</indexTenor><initialRate>0.03</initialRate>"
    assert [each.term for each in terms(fpml(*initial)).unsupported] == ["initialRate"]
    alone = fpml(*initial, "<stubRate>0.0212</stubRate>", "")
    assert flows(terms(alone)).legs[1].periods[0].rate == Decimal("0.03")
    assert "that of the stub" in read_trades([("t.xml", alone)]).notes[0]


def test_a_first_rate_and_an_fras_fee_are_written_where_the_schema_means_them():
    def paths(cells, name):
        root = etree.fromstring(trades_fpml([trade(cells)]))
        return [etree.QName(each.getparent()).localname for each in root.iter("{*}" + name)]

    regular, odd = {"rcvFirstRate": "2"}, {"rcvFirstRate": "2", "effectiveDate": "01/12/2026"}
    assert paths(regular, "initialRate") == ["floatingRateCalculation"]
    assert (paths(odd, "initialRate"), paths(odd, "stubRate")) == ([], ["initialStub"])
    assert paths(FRA | {"fees": "2026-10-02 100 EUR"}, "additionalPayment") == ["fra"]


def test_exchanges_that_override_the_terms_are_refused_and_empty_further_terms_are_not():
    stated = "<cashflowsMatchParameters>false</cashflowsMatchParameters><principalExchange>"
    stated += "<principalExchangeAmount>5</principalExchangeAmount></principalExchange>"
    overridden = fpml("</swapStream>", f"<cashflows>{stated}</cashflows></swapStream>")
    assert [each.term for each in terms(overridden).unsupported] == ["cashflows"]
    labels = "<embeddedOptionType>Cancelable</embeddedOptionType><additionalTerms/>"
    assert terms(before("additionalPayment", labels)) == terms(fpml())


@pytest.mark.parametrize(("name", "clauses"), [("ISDA2006", []), ("ISDA1991", ["2.1.5.2(1)"])])
def test_a_record_may_name_only_the_listed_definitions(name, clauses):
    named = f"<contractualDefinitions>{name}</contractualDefinitions>"
    named = f"<documentation>{named}</documentation>"
    (reasons,) = check([terms(fpml("</swap>", f"</swap>{named}"))], TODAY)
    assert [reason.clause for reason in reasons] == clauses
