"""What can still come in as Further Contributions, and how much more must be demanded."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from closeout.apps.fund.assessments.demand_views import demanded, demands_in
from closeout.apps.fund.waterfall.live_case import next_case, with_caps
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout_core.money import ZERO
from closeout_core.rulebook import assessments
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.what_if import Delivery, with_deliveries
from members.defaults.models import Default


class Need(NamedTuple):
    """What one group needs, once the standing demands are met and recoveries counted."""

    lacking: Decimal
    least: Decimal  # The demand that finds it, with the Further Dedicated Amount that it draws.


def needs_of(default: Default) -> dict[str, Need]:
    """The need of each group.

    A recovery belongs to no group, so none needs more than is lacking in all.
    """
    case = with_deliveries(next_case(default), _awaited(default))
    result = calculate(case)
    in_all = recovery_in(case, result).lacking
    lacking = {group: min(amount, in_all) for group, amount in result.uncovered.items()}
    return {
        group: Need(amount, assessments.least_demand(case, result, group, amount))
        for group, amount in lacking.items()
    }


def with_all_called(default: Default, case: Case) -> Case:
    """The case in which every standard call is met, within what is left of the caps today."""
    more, asked = list(_awaited(default)), demanded(default)
    capped, failed = with_caps(default, case), failed_firms(default)
    for group in case.relevant:
        for code, call in assessments.open_calls(capped, group, asked).items():
            if code not in failed:
                more.append(Delivery(code, group, call))
                asked.setdefault(code, {})[group] = asked.get(code, {}).get(group, ZERO) + call
    return with_deliveries(case, more)


def _awaited(default: Default) -> Iterator[Delivery]:
    """The deliveries that are still expected.

    Nothing is expected of a firm that has defaulted since it was asked.
    """
    failed = failed_firms(default)
    for demand in demands_in(default):
        if demand.outstanding and demand.member not in failed:
            yield Delivery(demand.member, demand.group, demand.outstanding)


def failed_firms(default: Default) -> set[str]:
    return set(default.house.members.exclude(defaulted_at=None).values_list("code", flat=True))
