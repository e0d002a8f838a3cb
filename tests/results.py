"""Comparing two results as the contract does: amounts as numbers, rows in any order."""

from collections import Counter, defaultdict
from decimal import Decimal

from tests.shared import SHARED


def cases_in(folder):
    return sorted(p for p in SHARED.glob(f"{folder}/*.json") if not p.name.endswith(".result.json"))


CASES, LOT_CASES, OWN_RULES_CASES = map(cases_in, ("cases", "cases-lots", "cases-own-rules"))
# The reference results were rounded only at the end; ours are split in cents at each step.
A_FEW_CENTS = Decimal("0.03")


def number(text):
    return None if text is None else Decimal(text)


def rows(items):
    return sorted((r.get("round", 0), r["member"], r["units"], number(r["price"])) for r in items)


def taken(sale):
    """Units by member and price, and those left. A result without awards had one unit."""
    won = [{"member": sale["winner"], "units": 1, "price": sale["price"]}] if sale["winner"] else []
    units = Counter()
    for award in sale.get("awards", won):
        units[award["member"], number(award["price"])] += award["units"]
    return units, sale.get("unsold_units", 1 - len(won))


def exact_part(result):
    return {
        "hedging": {
            code: (
                [rows(h[key]) for key in ("awards", "residual_offers", "residual_awards")],
                h["failed_units"],
                sorted(h["cured"]),
                h["unsold_units"],
            )
            for code, h in result["hedging_auctions"].items()
        },
        "dm": {
            code: (
                d["winner"],
                number(d["price"]),
                number(d["threshold"]),
                d["classes"],
                taken(d),
                {member: number(amount) for member, amount in d["penalties"].items()},
            )
            for code, d in result["dm_auctions"].items()
        },
        "ratios": result["ratios"],
        "provisional": result["provisional"],
        "surplus": number(result["surplus"]),
    }


def shared_out(result):
    amounts = defaultdict(Decimal)
    for key in ("losses", "uncovered"):
        amounts.update({(key, group): Decimal(amount) for group, amount in result[key].items()})
    for key in ("waterfall", "repayments"):
        for row in result[key]:
            amounts[key, row["paragraph"], row.get("group"), row["payer"]] = Decimal(row["amount"])
    return amounts


def assert_same_result(actual, expected):
    assert exact_part(actual) == exact_part(expected)
    ours, theirs = shared_out(actual), shared_out(expected)
    assert ours.keys() == theirs.keys()
    assert {k: (ours[k], theirs[k]) for k in ours if abs(ours[k] - theirs[k]) > A_FEW_CENTS} == {}
