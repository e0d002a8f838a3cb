"""Demands for Further Contributions, with what has been delivered against each."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal

from pydantic import Field

from closeout.apps.fund.loss_account.item_kinds import FurtherContribution
from closeout.apps.fund.models import Demand, Item
from closeout_core.money import ZERO
from closeout_core.rulebook.working import Working
from closeout_core.values import Amount, Frozen
from members.defaults.models import Default


class DemandView(Frozen):
    """A demand, with how much of it is met and how much is outstanding."""

    id: int
    default: int
    member: str
    group: str
    amount: Amount
    set_off: Amount = Field(description="Met from the member's excess.")
    delivered: Amount = Field(description="Paid or collected, besides what was set off.")
    lapsed: Amount = Field(description="No longer owed, as the default was finished.")
    outstanding: Amount
    made_at: datetime
    due_on: date
    withdrawn_at: datetime | None = Field(description="A withdrawn demand counts for nothing.")
    working: list[Working]


def demands_in(*defaults: Default) -> list[DemandView]:
    """The demands in a default. A delivery meets the member's oldest for the group first."""
    paid: dict[tuple[int, str, str], Decimal] = defaultdict(Decimal)
    items = Item.objects.filter(
        default__in=defaults, struck_at=None, content__kind="further_contribution"
    )
    for default_id, delivery in items.values_list("default", "content"):
        assert isinstance(delivery, FurtherContribution)
        paid[default_id, delivery.member, delivery.group] += delivery.amount
    views = []
    for demand in Demand.objects.filter(default__in=defaults).select_related("member"):
        key = (demand.default_id, demand.member.code, demand.group)
        owed = ZERO if demand.withdrawn_at else demand.amount - demand.set_off - demand.lapsed
        delivered = min(paid[key], owed) + ZERO
        paid[key] -= delivered
        plain = ("id", "group", "amount", "set_off", "lapsed", "made_at", "due_on", "working")
        views.append(
            DemandView(
                **{name: getattr(demand, name) for name in plain},
                default=demand.default_id,
                member=demand.member.code,
                withdrawn_at=demand.withdrawn_at,
                delivered=delivered,
                outstanding=owed - delivered,
            )
        )
    return views


def demanded(default: Default) -> dict[str, dict[str, Decimal]]:
    sums: dict[str, dict[str, Decimal]] = defaultdict(dict)
    standing = default.demands.filter(withdrawn_at=None)
    for code, group, amount in standing.values_list("member__code", "group", "amount"):
        sums[code][group] = sums[code].get(group, ZERO) + amount
    return dict(sums)
