"""A bid phoned in by a firm whose systems are down. Only its two operators ever see the price."""

from datetime import datetime
from typing import Self

from django.db.models import Q, QuerySet
from pydantic import Field

from auctions import bidder_notices, window
from auctions.actions import AuctionAction
from auctions.bids import placement
from auctions.bids.arrival_order import require_on_time
from auctions.bids.storage import Submission, store
from auctions.bids.tickets import Prices, Ticket, in_words, prices_of, stored
from auctions.bids.warnings import require_confirmed, warnings_for
from auctions.models import Auction, PhonedBid
from closeout_core.values import Code, Faults, Name
from journal.locks import change
from journal.refusals import NotAllowed, NotFound, Refusal
from journal.times import timed
from members.defaults.actions import Wording
from members.defaults.changed_facts import standing_of
from members.defaults.models import Proposal
from members.defaults.proposals import Reason, Reasoned
from members.firms import members_named
from members.models import OPERATOR, Role
from members.notices import sending
from members.people import active_roles


class PhonedTicket(Ticket):
    """A bid that a firm phoned in, with the operator who is to approve it."""

    member: Code
    approver: Name = Field(description="The username of the operator who is to approve it.")
    reason: Reason = Field(
        description="Who called, and why. Others read this: leave the price out."
    )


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


class EnterPhonedBid(AuctionAction[PhonedTicket, Reasoned]):
    """Entering a firm's bid for it. The bid takes the time at which it was proposed.

    Every operator can read a proposal, so the price is stored beside it and not in its payload.
    """

    key, payload_model = "phoned", Reasoned
    bid: PhonedBid

    @classmethod
    def of(cls, proposal: Proposal) -> Self:
        action = super().of(proposal)
        action.bid = PhonedBid.objects.get(proposal=proposal)
        return action

    def prepare(self, by: Role, given: PhonedTicket, now: datetime) -> Reasoned:
        auction = self.auction
        others = active_roles().filter(house=by.house, kind=OPERATOR).exclude(id=by.id)
        if (approver := others.filter(user__username=given.approver).first()) is None:
            raise Faults([("approver", "this is not another operator")])
        if approver.sponsor_id:
            raise Faults(
                [("approver", f"{approver} cannot approve until their access is confirmed")]
            )
        prices = prices_of(given, auction)
        [firm] = members_named(by.house, [given.member], "member")
        require_on_time(auction, now)
        invitation = placement.invitation_for(auction, firm, None)
        # Not against its last bid or reference price, which the warning would show to operators.
        warnings = warnings_for(auction, invitation, prices)
        require_confirmed(given, warnings)
        self.bid = PhonedBid(member=firm, approver=approver)
        self.bid.seal(auction, stored(prices), [warning.model_dump() for warning in warnings])
        return Reasoned(reason=given.reason)

    def facts(self, payload: Reasoned, now: datetime) -> dict[str, str]:
        """A bid that the firm has made since the call would stand, and the phoned bid would not.

        An earlier phoned bid is replaced as usual, though it was still waiting to be approved.
        """
        firm, facts = self.bid.member, standing_of(self.bid.member)
        replaced = Q(entered_by__kind=OPERATOR)
        if self.bid.pk:
            replaced &= Q(received_at__lte=self.bid.proposal.proposed_at)
        versions = self.auction.bids.filter(member=firm)
        if last := versions.exclude(replaced).only("received_at").last():
            number = versions.filter(id__lte=last.id).count()
            latest = f"version {number}, of {timed(last.received_at, self.house.zone)}"
            facts[f"Latest bid of {firm.code}"] = latest
        return facts

    def is_same(self, by: Role, payload: Reasoned, waiting: Proposal) -> bool:
        """Whether the waiting proposal is this operator's own, of the same bid.

        Only one's own count, or the answer would tell an operator that it guessed a price.
        """
        other, own = PhonedBid.objects.get(proposal=waiting), self.bid
        same = (other.member, other.approver, other.content) == (
            own.member,
            own.approver,
            own.content,
        )
        return same and waiting.proposed_by_id == by.id

    def wording(self, by: Role, payload: Reasoned, now: datetime) -> Wording:
        firm = self.bid.member
        return Wording(
            f"Enter a bid phoned in by {firm.code} for {self.auction}",
            {
                "Firm": str(firm),
                "Only to be approved by": str(self.bid.approver),
                "Reason": payload.reason,
            },
        )

    def propose(self, by: Role, given: PhonedTicket, now: datetime) -> Proposal:
        with change():
            proposal = super().propose(by, given, now)
            if not PhonedBid.objects.filter(proposal=proposal).exists():
                self.bid.proposal, code = proposal, self.bid.member.code
                self.bid.save()
                self.auction.log(now, by, "price.seen", member=code, proposal=proposal.id)
        return proposal

    def deadline(self, proposal: Proposal) -> datetime | None:
        closes_at = None if self.auction.is_held else self.auction.closes_at
        return closes_at and closes_at + window.DRAIN

    def approvers(self, proposal: Proposal) -> QuerySet[Role]:
        named = PhonedBid.objects.filter(proposal=proposal).values("approver")
        return super().approvers(proposal).filter(id__in=named)

    def check_approval(self, proposal: Proposal, payload: Reasoned, now: datetime) -> None:
        phoned = self.bid
        if proposal.decided_by != phoned.approver:
            raise NotAllowed(f"Only {phoned.approver} may see this price, and approve it.")
        if not phoned.seen_at:
            raise Refusal("not_seen", "Read the price before you approve it.")
        if self.auction.is_closed:
            message = f"{self.auction} has been decided. Reject this, and excuse the firm."
            raise Refusal("missed", message)

    def carry_out(self, proposal: Proposal, payload: Reasoned, now: datetime) -> None:
        auction, phoned = self.auction, self.bid
        by, ticket = proposal.proposed_by, Ticket(**phoned.content, confirm=True)
        store(auction, [submission := Submission(by, phoned.member, ticket, proposal.proposed_at)])
        submission.bid()
        subject = f"We entered your bid by phone in {auction}"
        text = f"{by} entered it and {phoned.approver} approved it. Please check the receipt."
        sending.send([phoned.member], "phoned", subject, text, bidder_notices.link(auction), now)
