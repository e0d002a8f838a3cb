"""What trades pay in a market, as the judge of whether a change has left that alone."""

from collections import Counter

from closeout_core.swaps.flows import cash_flows
from tests.closeout_core.swaps.cast import TODAY


def by_day(trades, market):
    """The sum and the number of the payments to come, by day and currency."""
    totals, counts = Counter(), Counter()
    for flows in cash_flows(trades, market, TODAY):
        due = list(flows.fees)
        for leg in flows.legs:
            due += [(row.payment_date, leg.currency, row.amount) for row in leg.periods]
            due += leg.exchanges
        for day, currency, amount in due:
            if day > TODAY:
                totals[day, currency] += amount
                counts[day, currency] += 1
    return totals, counts


def assert_pay_alike(before, after, market, roundings=1):
    """Each amount is rounded on its own, which is half a cent either way."""
    (old, old_count), (new, new_count) = by_day(before, market), by_day(after, market)
    assert old
    for key in {*old, *new}:
        assert (
            200 * abs(old[key] - new[key]) <= roundings * (old_count[key] + new_count[key]) + 1
        ), key


def applied(trades, changes):
    gone = [place for change in changes for place in change.cancelled]
    assert len(gone) == len(set(gone))
    kept = [trade for place, trade in enumerate(trades) if place not in gone]
    return kept + [trade for change in changes for trade in change.created]
