"""Excusing firms from an auction, with a second operator's approval.

A decided auction is never opened again, so this is the remedy for a failure of ours that comes to
light too late for a hold. One proposal can cover every firm that it kept out.
"""

from datetime import datetime

from auctions import audiences
from auctions.actions import AuctionAction
from auctions.bidder_notices import link
from auctions.excuses import Excuse, Excused, excusable, invitations_of, with_bid
from closeout.apps.fund.assessments import penalties
from closeout_core.values import Faults
from journal.locks import locked
from members.defaults.actions import OutOfDate, Wording
from members.defaults.models import Proposal
from members.models import Role
from members.notices import sending

MOST_IN_A_TITLE = 3


class ExcuseFirms(AuctionAction[Excuse, Excused]):
    """Freeing firms of their duty in one auction, before or after its close."""

    key, payload_model = "excuse", Excused

    def hold(self) -> None:
        locked(self.auction.default)  # After the close this changes the waterfall.
        super().hold()

    def prepare(self, by: Role, given: Excuse, now: datetime) -> Excused:
        codes, bidding = set(given.members), with_bid(self.auction)
        if given.all_without_bid:
            bound = excusable(self.auction).filter(mandatory=True)
            codes |= set(bound.values_list("member__code", flat=True)) - bidding
        if not invitations_of(self.auction, codes):
            cause = "all that must bid have a bid" if given.all_without_bid else "name at least one"
            raise Faults([("members", cause)])
        named, bidders = tuple(sorted(codes)), tuple(sorted(codes & bidding))
        return Excused(members=named, with_bid=bidders, reason=given.reason)

    def check(self, by: Role, payload: Excused, now: datetime) -> None:
        self.invitations = invitations_of(self.auction, set(payload.members))

    def facts(self, payload: Excused, now: datetime) -> dict[str, str]:
        bidding = with_bid(self.auction)
        return {f"Bid of {code}": "one stands" for code in payload.members if code in bidding}

    def wording(self, by: Role, payload: Excused, now: datetime) -> Wording:
        summary = {
            "Firms": "; ".join(str(invitation.member) for invitation in self.invitations),
            "Effect": "The auction counts for none of their ratios, and costs them no penalty. "
            "Approved before it is decided, their bids are left out; after that, their trades "
            "stand.",
        }
        if payload.with_bid:
            summary["Warning"] = f"A bid stands for {', '.join(payload.with_bid)}."
        named = payload.members
        who = ", ".join(named) if len(named) <= MOST_IN_A_TITLE else f"{len(named)} firms"
        return Wording(f"Excuse {who} from {self.auction}", summary | {"Reason": payload.reason})

    def deadline(self, proposal: Proposal) -> None:
        return None

    def check_approval(self, proposal: Proposal, payload: Excused, now: datetime) -> None:
        # A firm that got through after all would lose a bid of which the approver was not told.
        bidding = with_bid(self.auction).intersection(payload.members)
        if since := sorted(bidding - set(payload.with_bid)):
            raise OutOfDate(f"A bid has come for {', '.join(since)} since.")

    def carry_out(self, proposal: Proposal, payload: Excused, now: datetime) -> None:
        auction, by = self.auction, proposal.decided_by
        excused = auction.invitations.filter(id__in=[each.id for each in self.invitations])
        excused.update(excused_at=now)
        if auction.is_closed:
            auction.format.excuse(payload.members)
            auction.save()
            penalties.invoice(auction, now)
        firms = [invitation.member for invitation in self.invitations]
        for firm in firms:
            auction.log(now, by, "firm.excused", member=firm.code, reason=payload.reason)
            audiences.tell_firms(auction, [firm.id], "excused", now, member=firm.code)
        text = "It counts for none of your firm's ratios, and costs it no penalty. " + (
            "Anything that it won stands."
            if auction.is_closed
            else "No bid for it will count. Any that it has placed for others still does."
        )
        subject = f"Your firm is excused from {auction}"
        sending.send(firms, "change", subject, text, link(auction), now)
