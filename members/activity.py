"""What each member is able to clear, and what it has cleared lately."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from closeout_core.swaps.tenor import Tenor
from members.models import Account, House, Licence, Member, Volume


def add_months(day: date, count: int) -> date:
    return Tenor(count, "M").after(day)


@dataclass
class Activity:
    """One member's standing, licences and recent trading in one group."""

    member: Member
    in_good_standing: bool
    licensed: set[str] = field(default_factory=set)  # Currencies.
    settles: set[str] = field(default_factory=set)
    last_trade: date | None = None
    own_volume: Decimal = Decimal(0)


def activity(house: House, group: str, day: date, months: int = 3) -> dict[str, Activity]:
    """Each member's activity in one group, by code. Trades count for some months up to `day`."""
    firms = {firm.id: Activity(firm, firm.is_in_good_standing(day)) for firm in house.members.all()}
    here = {"member__house": house, "group__code": group}
    for licence in Licence.objects.filter(**here):
        firms[licence.member_id].licensed.add(licence.currency)
    for account in Account.objects.filter(**here):
        firms[account.member_id].settles.update(account.currencies)
    recent = Volume.objects.filter(**here, day__range=(add_months(day, -months), day)).order_by(
        "day"
    )
    for volume in recent:
        if volume.amount:
            firms[volume.member_id].last_trade = volume.day
        if volume.kind == Account.Kind.OWN:
            firms[volume.member_id].own_volume += volume.amount
    return {firm.member.code: firm for firm in firms.values()}
