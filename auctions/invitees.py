"""The firms that can be invited to an auction, looked up by their codes."""

from collections.abc import Iterable, Sequence

from auctions.models import Auction
from closeout_core.values import Faults
from members import appointments
from members.firms import full_names, members_named
from members.models import Appointment, Licence, Member

MOST_NAMED = 20  # A longer list is easier to read in codes.


def survivors(auction: Auction, codes: Sequence[str], place: str) -> list[Member]:
    """These firms, none of which may be in default. A fault is put at `place`."""
    firms = members_named(auction.default.house, codes, place)
    if failed := [firm for firm in firms if firm.defaulted_at]:
        raise Faults([(place, f"{firm.code} is in default") for firm in failed])
    return firms


def volunteers(auction: Auction, codes: Sequence[str], place: str) -> list[Member]:
    """These firms, each of which can clear the unit, or has the consent of a member that can."""
    clearers = licensed(auction)
    consents = appointments.in_force().filter(
        kind=Appointment.Kind.CLIENT, group=auction.group_id, member__in=clearers
    )
    able = clearers | set(consents.values_list("appointee", flat=True))
    firms = survivors(auction, codes, place)
    if unable := [firm for firm in firms if firm.id not in able]:
        cause = f"has no {auction.currency} licence, nor the consent of a member that has one"
        raise Faults([(place, f"{firm.code} {cause}") for firm in unable])
    return firms


def licensed(auction: Auction) -> set[int]:
    """The ids of the members that may clear what the auction sells."""
    licences = Licence.objects.filter(group=auction.group_id, currency=auction.currency)
    day = auction.default.house.day_at(auction.proposed_at)
    return set(licences.exclude(member__left_on__lte=day).values_list("member", flat=True))


def named(auction: Auction, codes: Sequence[str]) -> str:
    if len(codes) > MOST_NAMED:
        return listed(codes)
    names = full_names(auction.default.house)
    return listed(names[code] for code in codes)


def listed(codes: Iterable[str]) -> str:
    return ", ".join(codes) or "nobody"
