"""Extending an auction, or reopening a held one, which needs a second operator."""

from datetime import datetime, timedelta

from auctions import audiences, bidder_notices, holds, window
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


def require_running_or_held(auction: Auction, now: datetime) -> None:
    if not auction.is_held:
        require_running(auction, now)


class ExtendAuction(AuctionAction[Extension, Extension]):
    """Moving the closing time later, with the standing bids kept."""

    key, payload_model = "extend", Extension

    def prepare(self, by: Role, given: Extension, now: datetime) -> Extension:
        return given

    def check(self, by: Role, payload: Extension, now: datetime) -> None:
        auction = self.auction
        require_running_or_held(auction, now)
        if auction.is_held:
            holds.require_readable(auction)
        assert auction.closes_at
        added = payload.closes_at - (now if auction.is_held else auction.closes_at)
        if not timedelta() < added <= timedelta(seconds=LONGEST_SECONDS):
            start = "in the future" if auction.is_held else "after the present closing time"
            raise Faults([("closes_at", f"this must be {start}, within a week")])

    def facts(self, payload: Extension, now: datetime) -> dict[str, str]:
        return closing_time(self.auction) | ({"Status": "held"} if self.auction.is_held else {})

    def wording(self, by: Role, payload: Extension, now: datetime) -> Wording:
        summary = {"New closing time": timed(payload.closes_at, self.house.zone)}
        if self.auction.is_held:
            summary["Effect"] = "It takes bids again at once. The bids that stand are kept."
        verb = "Reopen" if self.auction.is_held else "Extend"
        return Wording(f"{verb} {self.auction}", summary | {"Reason": payload.reason})

    def deadline(self, proposal: Proposal) -> datetime | None:
        if self.auction.is_held:
            return self.payload_of(proposal).closes_at
        return super().deadline(proposal)

    def carry_out(self, proposal: Proposal, payload: Extension, now: datetime) -> None:
        auction, was_held = self.auction, self.auction.is_held
        if was_held:
            auction.held_at, auction.beat_at = None, now
        auction.closes_at, auction.shut_at = payload.closes_at, None
        auction.notice = f"{'Reopened' if was_held else 'Extended'}: {payload.reason}"
        auction.save()
        action = "auction.reopened" if was_held else "auction.extended"
        auction.log(now, proposal.decided_by, action, **dict(payload))
        audiences.tell_all(auction, "extended", now, **dict(payload), reopened=was_held)
        bidder_notices.extended(auction, now)
        window.set_timers(auction)
