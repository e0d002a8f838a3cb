import json
import re
from decimal import Decimal

import pytest

from closeout_core.rulebook.case_file import read_case
from closeout_core.values import Faults
from tests.closeout_core.rulebook.cast import bid, case_data, hedge, sale, work_out

MEMBERS = case_data()["members"]
YAML = """
format: closeout-case/1
name: Société
date: 2026-12-14
defaulter: NO
fx: {USD: 1.087}
ccp: {dedicated_amount: 0.1, ssitg: 99999999999999.99}
groups: {IRS: {total_margin: 1, relevant: true}}
members: {NO: {requirements: {IRS: 010}}}
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_yaml_scalars_stay_text_in_any_encoding(encoding):
    case = read_case(YAML.replace("\n", "\r\n").encode(encoding))
    assert (case.name, case.defaulter, case.fx["USD"]) == ("Société", "NO", Decimal("1.087"))
    assert (case.ccp.ssitg, case.members["NO"].held) == (Decimal("99999999999999.99"), 10)


def test_no_break_spaces_that_lay_yaml_out_are_spaces_and_those_in_a_name_stay():
    nested = YAML.replace("fx: {USD: 1.087}", "fx:\xa0\n\xa0\xa0USD:\xa01.087")
    case = read_case(nested.replace("Société", "La\xa0Banque").encode())
    assert (case.fx, case.name) == ({"USD": Decimal("1.087")}, "La\xa0Banque")


@pytest.mark.parametrize("day", ["14.12.2026", "14/12/2026", "12/14/2026", "14 Dec 2026"])
def test_other_spellings_give_the_same_case(day):
    def case(**changes):
        return read_case(json.dumps(case_data(**changes)).encode())

    def member(shares):
        return MEMBERS | {"A": {"requirements": {"IRS": "1"}, "currency_shares": {"IRS": shares}}}

    clean = case(
        date="2026-12-14",
        fx={"USD": "1.25"},
        members=member({"EUR": "3/4"}),
        hedging_auctions=[hedge(hedge_side="B", tie_break="pro_rata", currency="USD")],
        further_contributions="full",
        recovered="1250.50",
    )
    assert clean == case(
        date=day,
        fx={"usd": "1,25"},
        members=member({"Eur": "0,75"}),
        hedging_auctions=[hedge(hedge_side="b", Tie_Break="PRO_RATA", currency="usd")],
        further_contributions="Full",
        RECOVERED="1.250,50",
    )


def test_a_json_number_is_read_exactly():
    text = json.dumps(case_data()).replace('"ssitg": "0"', '"ssitg": 99999999999999.99')
    assert read_case(text.encode()).ccp.ssitg == Decimal("99999999999999.99")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b'{"name": "a",\n "ccp": }', "line 2, column 9: not valid JSON"),
        (b'{"ccp": {"ssitg": "1", "ssitg": "2"}}', "ccp.ssitg: repeated key"),
        (b"ccp:\n  ssitg: 1\n  ssitg: 2", "ccp.ssitg: repeated key"),
        (b"a: [1\nb: 2", "line 2"),
        (b"a: &a [*a]", "nested too deeply"),
        (b"[" * 100_000, "nested too deeply"),
        (b"just words", "should be an object"),
        (YAML.replace("Société", "Банк").encode("cp1251"), "line 3: .* is not UTF-8"),
        (YAML.replace("Société", "Łódź").encode("cp1250"), "line 3: .* is not UTF-8"),
        (b"ccp:\n\tssitg: 1", "line 2, column 1: this line holds a tab"),
    ],
    ids=range(11),
)
def test_a_broken_file_is_refused_with_the_place(content, message):
    with pytest.raises(Faults, match=message):
        read_case(content)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"colour": "red"}, "colour: unknown key"),
        ({"defaulter": "Q"}, "defaulter: unknown member Q"),
        ({"date": "14.12.26"}, "date: a date is written year-month-day"),
        ({"date": "03/04/2027"}, "could have the day or the month first"),
        ({"date": "31.11.2026"}, "is not a date"),
        ({"fx": {"USD": "1,087"}}, 'fx.USD: "1,087" can be read in two ways'),
        ({"fx": {"USD": "1.1", "usd": "1.2"}}, "fx.USD: repeated key, in another letter case"),
        ({"Defaulter": "A"}, "defaulter: repeated key, in another letter case"),
        ({"defaulter": "def"}, "defaulter: unknown member def"),
        ({"date": "2020-01-01"}, "date: the earliest rules known"),
        ({"fx": {"USD": "0"}}, "fx.USD: a rate must be above 0"),
        ({"recovered": "1.250"}, 'recovered: "1.250" can be read in two ways'),
        ({"members": MEMBERS | {"CCP": {}}}, "members.CCP: the code CCP is reserved"),
        (
            {"members": MEMBERS | {"A": {"contribution": "-1"}}},
            "members.A.contribution: -1 is negative",
        ),
        (
            {"members": MEMBERS | {"A": {"requirements": {"Q": "1"}}}},
            "requirements.Q: unknown group",
        ),
        ({"members": MEMBERS | {"A": {"agent": "A"}}}, "members.A.agent"),
        ({"dm_auctions": [sale(currency="CHF")]}, "dm_auctions[0].currency: unknown currency CHF"),
        ({"dm_auctions": [sale(("DEF", "1"))]}, "bids[0].member: DEF is the defaulter"),
        ({"dm_auctions": [sale(("B", "1"), mandatory=["A"])]}, "B bids, but was not invited"),
        ({"dm_auctions": [sale(("A", "0.5"), currency="JPY")]}, "JPY amounts have no decimals"),
        ({"dm_auctions": [sale({"member": "A"})]}, "give either a price or withdrawn"),
        ({"dm_auctions": [sale(), sale()]}, "dm_auctions: D is repeated"),
        ({"dm_auctions": [sale(("A", "1")), sale(id="E")]}, "already sold in D"),
        ({"hedging_auctions": [hedge(units=1)]}, "minimum_units: the minimum of 2 is above"),
        ({"hedging_auctions": [hedge(bid("A", (True, "1", "1")))]}, "units: this must be a whole"),
        ({"hedging_auctions": [hedge(bid("A", *[(1, "1", "1")] * 101))]}, "at most 100"),
        (
            {"hedging_auctions": [hedge(first_offer_accepted=["A"])]},
            "hedging_auctions[0].first_offer_accepted: A accepts, but no offer",
        ),
        (
            {"further_contributions": {"A": {"IRS": "200.01"}}},
            "above the Liability Cap of A, EUR 200.00",
        ),
        ({"further_contributions": {"A": {"IRS": "x"}}}, 'further_contributions.A.IRS: "x" is not'),
        ({"indemnity": {"group": "IRS", "amount": "1"}}, "indemnity: only the clearing agent"),
    ],
)
def test_a_case_that_cannot_be_is_refused_with_place_and_cause(changes, message):
    with pytest.raises(Faults, match=re.escape(message)):
        work_out(**changes)
