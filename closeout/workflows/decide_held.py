"""Deciding a held auction as it stands, which needs a second operator."""

from datetime import datetime

from auctions import holds
from auctions.access import taking_part
from auctions.actions import AuctionAction, closing_time
from auctions.excuses import with_bid
from auctions.models import Auction
from closeout.workflows import close
from closeout_core.values import Frozen, Text
from journal.refusals import Refusal
from journal.times import timed
from members.defaults.actions import Wording
from members.defaults.models import Proposal
from members.models import Role


class AsItStands(Frozen):
    """A wish to decide a held auction on the bids that it has."""

    reason: Text = ""


def require_decidable(auction: Auction, now: datetime) -> None:
    if not auction.is_held:
        raise Refusal("not_held", f"{auction} is {auction.status(now)}, and not held.")
    holds.require_readable(auction)
    if now >= (stale_at := holds.stale_at(auction)):
        since = timed(stale_at, auction.default.house.zone)
        message = f"The prices in {auction} have been stale since {since}. Reopen it, or cancel it."
        raise Refusal("stale", message)


class DecideHeldAuction(AuctionAction[AsItStands, AsItStands]):
    """Opening a held auction's bids, and accepting the best of them."""

    key, payload_model = "decide", AsItStands

    def prepare(self, by: Role, given: AsItStands, now: datetime) -> AsItStands:
        return given

    def check(self, by: Role, payload: AsItStands, now: datetime) -> None:
        require_decidable(self.auction, now)

    def facts(self, payload: AsItStands, now: datetime) -> dict[str, str]:
        auction, bidding = self.auction, with_bid(self.auction)
        firms = list(taking_part(auction).values_list("member__code", "mandatory"))
        silent = [code for code, mandatory in firms if mandatory and code not in bidding]
        causes = (each for each in holds.causes(auction, now) if not each.outage)
        return closing_time(auction) | {
            "Firms with a bid": f"{sum(code in bidding for code, _ in firms)} of {len(firms)}",
            "Must bid, and have not": ", ".join(silent) or "none",
            **{
                f"A bid of {each.member}": "not stored, with no later receipt"
                for each in causes
                if each.member
            },
        }

    def wording(self, by: Role, payload: AsItStands, now: datetime) -> Wording:
        causes = (each.words(timed) for each in holds.causes(self.auction, now))
        summary = {
            "Effect": "The bids are opened, and the best valid ones must be accepted, whatever "
            "their price. Nothing can undo that.",
            "Held because": ". ".join(causes) or "What held it no longer applies",
            **self.facts(payload, now),
        }
        if summary["Must bid, and have not"] != "none":
            summary["Warning"] = "Those that must bid and have not count as such, unless excused."
        reason = {"Reason": payload.reason} if payload.reason else {}
        return Wording(f"Decide {self.auction} as it stands", summary | reason)

    def deadline(self, proposal: Proposal) -> datetime | None:
        return holds.stale_at(self.auction) if self.auction.is_held else None

    def carry_out(self, proposal: Proposal, payload: AsItStands, now: datetime) -> None:
        auction, told = self.auction, {"proposed_by": str(proposal.proposed_by), **dict(payload)}
        auction.notice = "Held at its closing time, and then decided as it stood."
        auction.log(now, proposal.decided_by, "auction.released", **told)
        close.decide(auction, now)
