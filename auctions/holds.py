"""Holding an auction at its closing time. It then takes no bids, and its bids stay sealed."""

from datetime import datetime

from django.db.models import Max
from pydantic import Field

from auctions import audiences, bidder_notices, heartbeat, sealing
from auctions.access import taking_part
from auctions.excuses import with_bid
from auctions.models import Auction
from closeout_core.rulebook import holds
from closeout_core.rulebook.holds import STALE_AFTER, HoldCause, Outage
from closeout_core.values import Frozen, Text
from journal import feed
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.models import Entry
from journal.refusals import Refusal
from journal.times import timed
from members.models import HOUSE, OPERATOR, Role
from members.notices import mail
from members.people import active_roles

NOTICE = (
    "Held: this auction was not decided at its closing time. It takes no bids, and yours stay "
    "sealed. The clearing house will decide it as it stands, reopen it or cancel it, and tell you."
)


class HoldRequest(Frozen):
    """One operator's wish that an auction be held at its closing time."""

    reason: Text = Field(
        "", description="For the other operators and the journal, not for bidders."
    )


class HoldView(Frozen):
    """For the house: whether an undecided auction is held or will be, and why."""

    held_at: datetime | None
    causes: list[HoldCause] = Field(description="As things stand. A quorum counts from the close.")
    stale_at: datetime | None = Field(description="From then it is only reopened or cancelled.")
    outages: list[Outage] = Field(description="Every one in the auction's last minutes.")


def _entries(auction: Auction, *actions: str) -> list[Entry]:
    about = Entry.objects.filter(default_id=auction.default_id, subject=str(auction.id))
    return list(about.filter(action__in=actions))


def causes(auction: Auction, now: datetime) -> list[HoldCause]:
    """Why an undecided auction is to be held, as far as that is known by now."""
    if auction.state != Auction.State.ANNOUNCED or not auction.closes_at:
        return []
    found = [HoldCause(kind="unreadable")] if auction.bid_keys.exclude(lost_at=None) else []
    if not auction.can_be_held:
        return found
    firms = taking_part(auction).values_list("member__code", flat=True)
    times = dict(auction.bids.values_list("member__code").annotate(Max("received_at")).order_by())
    last = {code: times.get(code) for code in firms}
    incidents = (
        holds.Incident(entry.action, entry.actor, entry.detail)
        for entry in _entries(auction, *holds.INCIDENTS)
    )
    quorum = auction.terms.quorum if now >= auction.closes_at else None
    bidders = len(with_bid(auction) & last.keys()) if quorum else 0
    found += holds.causes(incidents, auction.closes_at, last, bidders, quorum)
    if outage := heartbeat.unended_outage(auction, now):
        found.append(HoldCause(kind="outage", outage=outage))
    return found


def hold_view(role: Role, auction: Auction, now: datetime) -> HoldView:
    role.require(*HOUSE)
    held = auction.status(now) == "held"
    return HoldView(
        held_at=auction.held_at if held else None,
        causes=causes(auction, now),
        stale_at=stale_at(auction) if held else None,
        outages=outages(auction),
    )


def outages(auction: Auction) -> list[Outage]:
    """Every outage in an auction's last minutes that has ended."""
    told = (entry.detail for entry in _entries(auction, "auction.interrupted"))
    return [Outage(began=each["began"], ended=each["ended"]) for each in told]


def stale_at(auction: Auction) -> datetime:
    assert auction.closes_at
    return auction.closes_at + STALE_AFTER


def require_holdable(auction: Auction, now: datetime) -> None:
    if auction.state != Auction.State.ANNOUNCED:
        raise Refusal("not_running", f"{auction} is {auction.state}, and cannot be held.")
    if not auction.can_be_held:
        message = (
            f"{auction} was announced on terms without a hold, and is decided at its closing time. "
            "Until then you can extend or cancel it."
        )
        raise Refusal("no_hold", message)


def ask_for_hold(by: Role, auction: Auction, asked: HoldRequest, now: datetime) -> Auction:
    """Have an auction held at its closing time. Bidders learn of it only then."""
    by.require(OPERATOR)
    with change():
        auction = locked(auction)
        require_holdable(auction, now)
        if not auction.held_at and all(each.by != str(by) for each in causes(auction, now)):
            auction.log(now, by, "auction.hold_asked", reason=asked.reason)
            feed.publish(auction.id, [audiences.HOUSE], "hold_asked", now)
    return auction


def hold(auction: Auction, found: list[HoldCause], now: datetime) -> None:
    """Hold an auction whose closing time has passed. The caller has its lock."""
    auction.held_at, auction.notice = now, NOTICE
    auction.save(update_fields=["held_at", "notice"])
    told = [cause.model_dump(mode="json", exclude_defaults=True) for cause in found]
    auction.log(now, CLOCK, "auction.held", causes=told)
    audiences.tell_all(auction, "held", now)
    bidder_notices.held(auction, now)
    _mail_operators(auction, now)


def _mail_operators(auction: Auction, now: datetime) -> None:
    house = auction.default.house
    body = (
        f"{auction} was not decided at its closing time, and waits for two operators. From "
        f"{timed(stale_at(auction), house.zone)} it can only be reopened or cancelled.\n\n"
        f"See why at {mail.address_of(f'/control/auctions/{auction.id}/')}"
    )
    operators = active_roles().filter(house=house, kind=OPERATOR).exclude(user__email="")
    mail.post(
        mail.letter(house, to.user.email, f"{auction} is held", body, now) for to in operators
    )


def require_readable(auction: Auction) -> None:
    if not sealing.is_readable(auction):
        raise Refusal("unreadable", f"The bids in {auction} cannot be read. Cancel it.")
