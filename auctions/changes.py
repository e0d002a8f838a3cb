"""Extending or cancelling an auction. Each needs a second operator."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from pydantic import AwareDatetime

from auctions import audiences, window
from auctions.models import Auction
from auctions.terms import LONGEST_SECONDS
from closeout_core.values import Faults
from journal.refusals import Refusal
from journal.times import timed
from members.defaults import proposals
from members.defaults.models import Proposal
from members.defaults.proposals import Reasoned
from members.models import OPERATOR, Role


# A later closing time, and why.
class Extension(Reasoned):
    closes_at: AwareDatetime


def propose_extension(by: Role, auction: Auction, extension: Extension, now: datetime) -> Proposal:
    by.require(OPERATOR)
    _check_extension(auction, extension, now)
    summary = {"New closing time": timed(extension.closes_at)}
    return propose(by, auction, now, "extend", f"Extend {auction}", summary, extension)


def extend(proposal: Proposal, now: datetime) -> None:
    auction, extension = window.subject_of(proposal), Extension.model_validate(proposal.payload)
    _check_extension(auction, extension, now)
    auction.closes_at, auction.notice = extension.closes_at, f"Extended: {extension.reason}"
    auction.save()
    auction.log(now, proposal.decided_by, "auction.extended", **dict(extension))
    audiences.tell_all(auction, "extended", now, **dict(extension))
    window.set_timers(auction)


def _check_extension(auction: Auction, extension: Extension, now: datetime) -> None:
    require_running(auction, now)
    assert auction.closes_at
    if not timedelta() < extension.closes_at - auction.closes_at <= timedelta(0, LONGEST_SECONDS):
        raise Faults([("closes_at", "this must be after the present closing time, within a week")])


def propose_cancellation(by: Role, auction: Auction, why: Reasoned, now: datetime) -> Proposal:
    by.require(OPERATOR)
    require_running(auction, now)
    summary = {"Effect": "Its bids are never opened, and it counts for no ratio."}
    return propose(by, auction, now, "cancel", f"Cancel {auction}", summary, why)


def cancel(proposal: Proposal, now: datetime) -> None:
    auction, reason = window.subject_of(proposal), proposal.payload["reason"]
    require_running(auction, now)
    auction.state, auction.notice = Auction.State.CANCELLED, f"Cancelled: {reason}"
    auction.save()
    auction.log(now, proposal.decided_by, "auction.cancelled", reason=reason)
    audiences.tell_all(auction, "cancelled", now, reason=reason)


def require_running(auction: Auction, now: datetime) -> None:
    if (status := auction.status(now)) not in ("scheduled", "open"):
        raise Refusal("not_running", f"{auction} is {status}, and can no longer be changed.")


def propose(
    by: Role,
    auction: Auction,
    now: datetime,
    action: str,
    title: str,
    summary: Mapping[str, str],
    payload: Reasoned,
) -> Proposal:
    return proposals.propose(
        by,
        now,
        default=auction.default,
        action=action,
        subject=auction.id,
        title=title,
        summary={**summary, "Reason": payload.reason},
        payload=payload,
    )
