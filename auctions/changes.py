"""Extending an auction, which needs a second operator."""

from datetime import datetime, timedelta

from auctions import audiences, bidder_notices, window
from auctions.actions import AuctionAction, closing_time
from auctions.models import Auction
from auctions.terms import LONGEST_SECONDS
from closeout_core.values import Faults, Moment
from journal.refusals import Refusal
from journal.times import timed
from members.defaults.actions import Wording
from members.defaults.models import Proposal
from members.defaults.proposals import Reasoned
from members.models import Role


class Extension(Reasoned):
    """A later closing time, and why."""

    closes_at: Moment


def require_running(auction: Auction, now: datetime) -> None:
    if (status := auction.status(now)) not in ("scheduled", "open"):
        raise Refusal("not_running", f"{auction} is {status}, and can no longer be changed.")


class ExtendAuction(AuctionAction[Extension, Extension]):
    """Moving the closing time later, with the standing bids kept."""

    key, payload_model = "extend", Extension

    def prepare(self, by: Role, given: Extension, now: datetime) -> Extension:
        return given

    def check(self, by: Role, payload: Extension, now: datetime) -> None:
        require_running(self.auction, now)
        assert self.auction.closes_at
        added = payload.closes_at - self.auction.closes_at
        if not timedelta() < added <= timedelta(seconds=LONGEST_SECONDS):
            cause = "this must be after the present closing time, within a week"
            raise Faults([("closes_at", cause)])

    def facts(self, payload: Extension, now: datetime) -> dict[str, str]:
        return closing_time(self.auction)

    def wording(self, by: Role, payload: Extension, now: datetime) -> Wording:
        summary = {"New closing time": timed(payload.closes_at, self.house.zone)}
        return Wording(f"Extend {self.auction}", summary | {"Reason": payload.reason})

    def carry_out(self, proposal: Proposal, payload: Extension, now: datetime) -> None:
        auction = self.auction
        auction.closes_at, auction.notice = payload.closes_at, f"Extended: {payload.reason}"
        auction.save()
        auction.log(now, proposal.decided_by, "auction.extended", **dict(payload))
        audiences.tell_all(auction, "extended", now, **dict(payload))
        bidder_notices.extended(auction, now)
        window.set_timers(auction)
