"""Seeded cases, and the digest of a result by which an edition of the formulas is pinned."""

import hashlib
import json
from random import Random

FIRMS, GROUPS = ["A", "B", "C", "D"], ["X", "Y"]
ADDED_SINCE = ("awards", "unsold_units")  # To a DM Auction's result.


def pinned_case(seed):
    """It rests on `Random.random` alone, whose sequence Python promises to keep."""
    draw = Random(seed).random

    def amount(most, least=0):
        return f"{(least + draw() * (most - least)) * 10**6:.2f}"

    def some(items):
        return [item for item in items if draw() < 0.7]

    members = {code: {"requirements": {g: amount(30) for g in GROUPS}} for code in ("DEF", *FIRMS)}
    members["DEF"]["excess"] = amount(3)
    members["ISA"] = {"requirements": {"X": amount(5)}, "agent": "A" if draw() < 0.5 else "DEF"}
    quotes = [
        {
            "member": m,
            "lines": [{"units": 1 + int(draw() * 3), "price_a": amount(1), "price_b": amount(-1)}],
        }
        for m in some(FIRMS)
    ]
    return {
        "format": "closeout-case/1",
        "name": "Pinned",
        "date": "2026-12-14",
        "defaulter": "DEF",
        "fx": {"USD": "1.0875"},
        "ccp": {"dedicated_amount": amount(20), "ssitg": amount(10)},
        "members": members,
        "groups": {
            g: {"total_margin": amount(900), "collateral": amount(30), "other_costs": amount(200)}
            for g in GROUPS
        },
        "hedging_auctions": [
            {"id": "H", "group": "X", "currency": "EUR", "units": 7, "minimum_units": 2}
            | {"max_spread": "500000", "hedge_side": "A", "invited": FIRMS, "bids": quotes}
        ],
        "dm_auctions": [
            {"id": g, "group": g, "currency": currency, "mandatory": FIRMS}
            | {"mid_market_value": amount(20), "initial_margin": amount(6)}
            | {"bids": [{"member": m, "price": amount(20, 5)} for m in some(FIRMS)]}
            for g, currency in zip(GROUPS, ("EUR", "USD"), strict=True)
        ],
        "further_contributions": "full" if draw() < 0.5 else {},
        "recovered": amount(80),
    }


def result_digest(result):
    """With every working, as the check of an exported journal compares those too."""
    stated = result.model_dump(mode="json")
    for sale in stated["dm_auctions"].values():
        for name in ADDED_SINCE:
            sale.pop(name, None)
    return hashlib.sha256(json.dumps(stated, sort_keys=True).encode()).hexdigest()[:16]
