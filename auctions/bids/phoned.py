"""A bid phoned in by a firm whose systems are down. Only its two operators ever see the price."""

from datetime import datetime

from pydantic import Field

from auctions import bidder_notices, changes, window
from auctions.bids import placement
from auctions.bids.storage import Submission, require_on_time, store
from auctions.bids.tickets import Prices, Ticket, in_words, prices_of, stored
from auctions.bids.warnings import NeedsConfirmation, warnings_for
from auctions.models import Auction, PhonedBid
from closeout_core.values import Code, Faults, Name
from journal.locks import change, locked
from journal.refusals import NotAllowed, NotFound, Refusal
from members.defaults.models import Proposal
from members.defaults.proposals import Reason, Reasoned
from members.firms import members_named
from members.models import OPERATOR, Role
from members.notices import sending
from members.people import active_roles


# A bid that an operator enters for a firm that has phoned it in.
class PhonedTicket(Ticket):
    member: Code
    approver: Name = Field(description="The username of the operator who is to approve it.")
    reason: Reason = Field(
        description="Who called, and why. Others read this: leave the price out."
    )


def propose_phoned(
    by: Role, auction: Auction, call: PhonedTicket, received_at: datetime
) -> Proposal:
    by.require(OPERATOR)
    others = active_roles().filter(house=by.house, kind=OPERATOR).exclude(id=by.id)
    approver = others.filter(user__username=call.approver).first()
    if approver is None:
        raise Faults([("approver", "this is not another operator")])
    prices, [firm] = prices_of(call, auction), members_named(by.house, [call.member], "member")
    with change():
        auction = locked(auction)
        require_on_time(auction, received_at)
        invitation = placement.invitation_for(auction, firm, None)
        # Not against its last bid or reference price, which the warning would show to operators.
        warnings = warnings_for(auction, invitation, prices)
        if warnings and not call.confirm:
            raise NeedsConfirmation(warnings)
        summary = {"Firm": str(firm), "Only to be approved by": str(approver)}
        title, why = (
            f"Enter a bid phoned in by {firm.code} for {auction}",
            Reasoned(reason=call.reason),
        )
        proposal = changes.propose(by, auction, received_at, "phoned", title, summary, why)
        PhonedBid.objects.create(
            proposal=proposal,
            member=firm,
            approver=approver,
            content=stored(prices),
            warnings=[warning.model_dump() for warning in warnings],
        )
        auction.log(received_at, by, "price.seen", member=firm.code, proposal=proposal.id)
    return proposal


def phoned_price(by: Role, proposal: Proposal, now: datetime) -> placement.Check:
    phoned = PhonedBid.objects.filter(proposal=proposal).first()
    if phoned is None or by.id not in (proposal.proposed_by_id, phoned.approver_id):
        raise NotFound("phoned bid")
    auction = Auction.objects.get(id=proposal.subject)
    if by.id == phoned.approver_id and not phoned.seen_at:
        with change():
            PhonedBid.objects.filter(id=phoned.id).update(seen_at=now)
            auction.log(now, by, "price.seen", member=phoned.member.code, proposal=proposal.id)
    words = in_words(Prices.model_validate(phoned.content), auction, phoned.member.code)
    return placement.Check(words=words, warnings=phoned.warnings)


def enter_phoned(proposal: Proposal, now: datetime) -> None:
    """It takes the time at which the first operator entered it."""
    auction, phoned = window.subject_of(proposal), PhonedBid.objects.get(proposal=proposal)
    if proposal.decided_by != phoned.approver:
        raise NotAllowed(f"Only {phoned.approver} may see this price, and approve it.")
    if not phoned.seen_at:
        raise Refusal("not_seen", "Read the price before you approve it.")
    ticket = Ticket(**phoned.content, confirm=True)
    by, at = proposal.proposed_by, proposal.proposed_at
    if auction.is_closed:
        raise Refusal("missed", f"{auction} has been decided. Reject this, and excuse the firm.")
    store(auction, [submission := Submission(by, phoned.member, ticket, at)])
    submission.bid()
    subject = f"We entered your bid by phone in {auction}"
    text = f"{by} entered it and {phoned.approver} approved it. Please check the receipt."
    sending.send([phoned.member], "phoned", subject, text, bidder_notices.link(auction), now)
