"""Small cases for the rules' tests, built from plain data as a file would give it."""

import json

from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case_file import read_case


def case_data(**changes):
    return {
        "format": "closeout-case/1",
        "name": "Test",
        "date": "2026-12-14",
        "defaulter": "DEF",
        "fx": {"USD": "1.25", "JPY": "160"},
        "ccp": {"dedicated_amount": "0", "ssitg": "0"},
        "groups": {"IRS": {"total_margin": "1000"}},
        "members": {code: {"requirements": {"IRS": "100"}} for code in ("DEF", "A", "B", "C")},
    } | changes


def work_out(**changes):
    return calculate(read_case(json.dumps(case_data(**changes)).encode()))


def bid(member, *lines):
    keys = ("units", "price_a", "price_b")
    return {"member": member, "lines": [dict(zip(keys, line, strict=False)) for line in lines]}


def hedge(*bids, **changes):
    return {
        "id": "H",
        "group": "IRS",
        "currency": "EUR",
        "units": 6,
        "minimum_units": 2,
        "max_spread": "10",
        "hedge_side": "A",
        "invited": ["A", "B", "C"],
        "bids": list(bids),
    } | changes


def sale(*bids, **changes):
    return {
        "id": "D",
        "group": "IRS",
        "currency": "EUR",
        "mid_market_value": "0",
        "initial_margin": "0",
        "mandatory": ["A", "B", "C"],
        "bids": [b if isinstance(b, dict) else {"member": b[0], "price": b[1]} for b in bids],
    } | changes


def paid(result):
    return {(p.paragraph, p.group, p.payer): p.amount for p in result.waterfall}
