"""Who must bid in a DM Auction, 4.3.3 (2), and why."""

from closeout_core.values import Frozen
from journal.times import dated
from members.activity import Activity, activity, add_months
from members.defaults.models import Default
from members.models import HOUSE, Role


class Obligation(Frozen):
    """Whether one firm must bid in a DM Auction, and why."""

    member: str
    name: str
    mandatory: bool
    reason: str


def obligations(default: Default, group: str, currency: str) -> list[Obligation]:
    day, months = default.opening.date, default.rules.look_back_months
    since = dated(add_months(day, -months))
    return [
        _obligation(firm, group, currency, since)
        for firm in activity(default.house, group, day, months).values()
    ]


def _obligation(firm: Activity, group: str, currency: str, since: str) -> Obligation:
    unmet = {
        "is in default": firm.member.defaulted_at is not None,
        "has left": not firm.in_good_standing and not firm.member.defaulted_at,
        f"has no {currency} licence in {group}": currency not in firm.licensed,
        f"has no account that settles {currency}": currency not in firm.settles,
        f"booked no trade in {group} from {since} to the termination": not firm.last_trade,
    }
    causes = [cause for cause, holds in unmet.items() if holds]
    if causes:
        reason = f"It {', and '.join(causes)}."
    else:
        reason = (
            f"It is in good standing, has a licence and an account for {currency}, "
            f"and last traded on {dated(firm.last_trade)}."
        )
    member = firm.member
    return Obligation(member=member.code, name=member.name, mandatory=not causes, reason=reason)


def obligation_views(role: Role, default: Default, group: str, currency: str) -> list[Obligation]:
    role.require(*HOUSE)
    return obligations(default, group, currency)
