"""Which firms can be excused from an auction. `closeout.workflows.excuse` does it."""

from django.db.models import QuerySet
from pydantic import Field, StrictBool

from auctions.access import taking_part
from auctions.models import Auction, Invitation
from closeout_core.values import Code, Faults
from journal.refusals import Refusal
from members.defaults.proposals import Reasoned


class Excuse(Reasoned):
    """The firms that an operator asks to excuse, and why."""

    members: tuple[Code, ...] = ()
    all_without_bid: StrictBool = Field(False, description="Also all that must bid and have not.")


class Excused(Reasoned):
    """A proposed excuse: the firms, and those of them that had a bid when it was proposed."""

    members: tuple[Code, ...]
    with_bid: tuple[Code, ...]


def excusable(auction: Auction) -> QuerySet[Invitation]:
    """The invitations from which a firm can be excused.

    A firm that defaulted before the close has dropped out, and is not in the result.
    """
    if not auction.is_closed:
        return taking_part(auction).select_related("member")
    counted = auction.invitations.filter(member__code__in=auction.format.participants())
    return counted.filter(excused_at=None).select_related("member")


def with_bid(auction: Auction) -> set[str]:
    """The firms that have a bid.

    A bid that has dropped out, as whoever placed it has defaulted, is none.
    """
    if auction.is_closed:
        return {code for code, stands in auction.format.bidders().items() if stands}
    counted = auction.bids.filter(bidder__defaulted_at=None)
    withdrawn = dict(counted.values_list("member__code", "withdrawn"))
    return {code for code, gone in withdrawn.items() if not gone}


def invitations_of(auction: Auction, codes: set[str]) -> list[Invitation]:
    if auction.state not in (Auction.State.ANNOUNCED, Auction.State.CLOSED):
        raise Refusal("not_running", f"{auction} is {auction.state}.")
    found = list(excusable(auction).filter(member__code__in=codes).order_by("member__code"))
    if others := sorted(codes - {invitation.member.code for invitation in found}):
        cause = "is not invited, has dropped out, or is excused already"
        raise Faults([("members", f"{code} {cause}") for code in others])
    return found
