"""Cancelling an auction: its bidders are told, and the committee's record follows."""

from datetime import datetime

from auctions import audiences, bidder_notices
from auctions.actions import AuctionAction, closing_time
from auctions.bids.draft_endings import lapse_drafts
from auctions.changes import require_running_or_held
from auctions.models import Auction
from closeout.apps.committee import decisions
from journal.locks import locked
from members.defaults.actions import Wording
from members.defaults.models import Proposal
from members.defaults.proposals import Reasoned
from members.models import Role


class CancelAuction(AuctionAction[Reasoned, Reasoned]):
    """Calling an auction off while its bids are sealed."""

    key, payload_model = "cancel", Reasoned

    def hold(self) -> None:
        locked(self.auction.default)  # A decision of the board is recorded under that lock.
        super().hold()

    def prepare(self, by: Role, given: Reasoned, now: datetime) -> Reasoned:
        return given

    def check(self, by: Role, payload: Reasoned, now: datetime) -> None:
        require_running_or_held(self.auction, now)

    def facts(self, payload: Reasoned, now: datetime) -> dict[str, str]:
        return closing_time(self.auction)

    def wording(self, by: Role, payload: Reasoned, now: datetime) -> Wording:
        effect = "Its bids are never opened, and it counts for no ratio."
        return Wording(f"Cancel {self.auction}", {"Effect": effect, "Reason": payload.reason})

    def carry_out(self, proposal: Proposal, payload: Reasoned, now: datetime) -> None:
        auction, reason = self.auction, payload.reason
        auction.state, auction.notice = Auction.State.CANCELLED, f"Cancelled: {reason}"
        auction.save()
        auction.log(now, proposal.decided_by, "auction.cancelled", reason=reason)
        audiences.tell_all(auction, "cancelled", now, reason=reason)
        lapse_drafts(auction, now)
        bidder_notices.cancelled(auction, now)
        decisions.record_cancelled(proposal, auction, now)
