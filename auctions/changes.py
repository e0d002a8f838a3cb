"""Extending or cancelling an auction, and excusing a firm. Each needs a second operator."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from pydantic import AwareDatetime

from auctions import audiences, window
from auctions.models import Auction, Invitation
from auctions.terms import LONGEST_SECONDS
from defaults import proposals
from defaults.models import Proposal
from defaults.proposals import Reasoned
from journal import handlers
from journal.locks import locked
from journal.refusals import Refusal
from journal.times import timed
from members.models import OPERATOR, Role
from rulebook.values import Code, Faults


class Extension(Reasoned):
    closes_at: AwareDatetime


class Excuse(Reasoned):
    member: Code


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


def propose_excuse(by: Role, auction: Auction, excuse: Excuse, now: datetime) -> Proposal:
    by.require(OPERATOR)
    firm = _excusable(auction, excuse).member
    summary = {
        "Firm": str(firm),
        "Effect": "The auction counts for none of its ratios, and costs it no penalty. "
        "Approved before the close, its bids are left out; after it, its trades stand.",
    }
    title = f"Excuse {firm.code} from {auction}"
    return propose(by, auction, now, "excuse", title, summary, excuse)


def excuse_firm(proposal: Proposal, now: datetime) -> None:
    assert proposal.default
    locked(proposal.default)  # After the close this changes the waterfall.
    auction, excuse = window.subject_of(proposal), Excuse.model_validate(proposal.payload)
    invitation = _excusable(auction, excuse)
    invitation.excused_at = now
    invitation.save(update_fields=["excused_at"])
    if auction.record:
        auction.record["excused_after_close"].append(excuse.member)
        handlers.find(f"{auction.kind}.decide")(auction)
        auction.save()
        handlers.notify("auction.excused", auction, now)
    auction.log(now, proposal.decided_by, "firm.excused", **dict(excuse))
    audiences.tell_firms(auction, [invitation.member_id], "excused", now, member=excuse.member)


def _excusable(auction: Auction, excuse: Excuse) -> Invitation:
    if auction.state not in (Auction.State.ANNOUNCED, Auction.State.CLOSED):
        raise Refusal("not_running", f"{auction} is {auction.state}.")
    invitation = auction.invitations.filter(member__code=excuse.member, excused_at=None).first()
    if invitation is None:
        raise Faults([("member", f"{excuse.member} is not invited, or is excused already")])
    return invitation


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
