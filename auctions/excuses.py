"""Excusing firms from an auction, with a second operator's approval.

A closed auction is never opened again, so this is also the remedy for an outage of ours that has
lasted past the closing time. One proposal can therefore cover every firm that it kept out.
"""

from datetime import datetime

from django.db.models import QuerySet
from pydantic import Field, StrictBool

from auctions import audiences, changes, window
from auctions.access import taking_part
from auctions.bidder_notices import link
from auctions.models import Auction, Invitation
from closeout_core.values import Code, Faults
from journal import handlers
from journal.locks import locked
from journal.refusals import Refusal
from members.defaults.models import Proposal
from members.defaults.proposals import Reasoned
from members.models import OPERATOR, Role
from members.notices import sending

MOST_IN_A_TITLE = 3


# The firms that an operator asks to excuse, and why.
class Excuse(Reasoned):
    members: tuple[Code, ...] = ()
    all_without_bid: StrictBool = Field(False, description="Also all that must bid and have not.")


class Excused(Reasoned):
    """A proposed excuse: the firms, and those of them that had a bid when it was proposed."""

    members: tuple[Code, ...]
    with_bid: tuple[Code, ...]


def excusable(auction: Auction) -> QuerySet[Invitation]:
    """A firm that defaulted before the close has dropped out, and is not in the result."""
    if not auction.is_closed:
        return taking_part(auction).select_related("member")
    counted = auction.invitations.filter(member__code__in=auction.format.participants())
    return counted.filter(excused_at=None).select_related("member")


def propose_excuse(by: Role, auction: Auction, excuse: Excuse, now: datetime) -> Proposal:
    by.require(OPERATOR)
    codes, bidding = set(excuse.members), _with_bid(auction)
    if excuse.all_without_bid:
        bound = excusable(auction).filter(mandatory=True).values_list("member__code", flat=True)
        codes |= set(bound) - bidding
    firms = [invitation.member for invitation in _invitations(auction, codes)]
    if not firms:
        cause = "all that must bid have a bid" if excuse.all_without_bid else "name at least one"
        raise Faults([("members", cause)])
    named, with_bid = tuple(sorted(codes)), tuple(sorted(codes & bidding))
    summary = {
        "Firms": "; ".join(map(str, firms)),
        "Effect": "The auction counts for none of their ratios, and costs them no penalty. "
        "Approved before it is decided, their bids are left out; after that, their trades stand.",
    }
    if with_bid:
        summary["Warning"] = f"A bid stands for {', '.join(with_bid)}."
    who = ", ".join(named) if len(named) <= MOST_IN_A_TITLE else f"{len(named)} firms"
    payload = Excused(members=named, with_bid=with_bid, reason=excuse.reason)
    title = f"Excuse {who} from {auction}"
    return changes.propose(by, auction, now, "excuse", title, summary, payload)


def excuse_firms(proposal: Proposal, now: datetime) -> None:
    assert proposal.default
    locked(proposal.default)  # After the close this changes the waterfall.
    auction, excused = window.subject_of(proposal), Excused.model_validate(proposal.payload)
    invitations = _invitations(auction, set(excused.members))
    # A firm that got through after all would lose a bid of which the approver was not told.
    if since := sorted(_with_bid(auction).intersection(excused.members) - set(excused.with_bid)):
        message = f"A bid has come for {', '.join(since)} since. Reject this and propose anew."
        raise Refusal("out_of_date", message)
    auction.invitations.filter(id__in=[each.id for each in invitations]).update(excused_at=now)
    if auction.is_closed:
        auction.format.excuse(excused.members)
        auction.save()
        handlers.notify("auction.excused", auction, now)
    firms = [invitation.member for invitation in invitations]
    for firm in firms:
        auction.log(
            now, proposal.decided_by, "firm.excused", member=firm.code, reason=excused.reason
        )
        audiences.tell_firms(auction, [firm.id], "excused", now, member=firm.code)
    text = "It counts for none of your firm's ratios, and costs it no penalty. " + (
        "Anything that it won stands."
        if auction.is_closed
        else "No bid for it will count. Any that it has placed for others still does."
    )
    subject = f"Your firm is excused from {auction}"
    sending.send(firms, "change", subject, text, link(auction), now)


def _with_bid(auction: Auction) -> set[str]:
    """A bid that has dropped out, as whoever placed it has defaulted, is none."""
    if auction.is_closed:
        return {code for code, stands in auction.format.bidders().items() if stands}
    counted = auction.bids.filter(bidder__defaulted_at=None)
    withdrawn = dict(counted.values_list("member__code", "withdrawn"))
    return {code for code, gone in withdrawn.items() if not gone}


def _invitations(auction: Auction, codes: set[str]) -> list[Invitation]:
    if auction.state not in (Auction.State.ANNOUNCED, Auction.State.CLOSED):
        raise Refusal("not_running", f"{auction} is {auction.state}.")
    found = list(excusable(auction).filter(member__code__in=codes).order_by("member__code"))
    if others := sorted(codes - {invitation.member.code for invitation in found}):
        cause = "is not invited, has dropped out, or is excused already"
        raise Faults([("members", f"{code} {cause}") for code in others])
    return found
