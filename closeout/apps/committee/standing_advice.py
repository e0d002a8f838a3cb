"""Which of the committee's advice stands on a matter or an auction: each adviser's last word."""

from collections.abc import Iterable
from datetime import datetime
from itertools import takewhile
from typing import assert_never

from django.db.models import Q

from auctions.models import Auction
from closeout.apps.committee.models import Advice, Matter
from closeout_core.rulebook.house.words import house_words
from members.defaults.models import Default

HELD = (Auction.State.ANNOUNCED, Auction.State.CLOSED)
DROPPED = (Auction.State.REJECTED, Auction.State.CANCELLED)
# The stances from which holding an auction as proposed departs.
OBJECTING = (Advice.Stance.AGAINST, Advice.Stance.CHANGE)


def matter_of(auction: Auction) -> Matter:
    """The matter under which the committee advises on this auction."""
    match Auction.Kind(auction.kind):
        case Auction.Kind.HEDGING:
            return Matter.HEDGING
        case Auction.Kind.DM:
            return Matter.DM_AUCTION
        case other:
            assert_never(other)


def _attempts(auction: Auction) -> list[Auction]:
    """The auctions of its kind for its unit or under its code, in the order of their proposals."""
    alike = auction.default.auctions.filter(kind=auction.kind, group=auction.group_id)
    same_trades = Q(currency=auction.currency)
    if auction.lot:  # Advice against one lot says nothing of another.
        same_trades &= Q(lot__in=("", auction.lot))
    alike = alike.filter(same_trades | Q(code=auction.code))
    by_id = {str(each.id): each for each in alike.defer("record", "outcome")}
    proposals = auction.default.proposals.filter(action="announce", subject__in=by_id)
    order = proposals.order_by("id").values_list("subject", flat=True)
    # One that is just being proposed has no proposal yet, and is the last.
    return [by_id[each] for each in dict.fromkeys([*order, *by_id])]


def forerunners(auction: Auction) -> list[Auction]:
    """The attempts at this auction that were taken back, rejected or cancelled before it."""
    attempts = _attempts(auction)
    earlier = reversed(attempts[: attempts.index(auction)])
    since_the_last_held = takewhile(lambda each: each.state not in HELD, earlier)
    return [each for each in since_the_last_held if each.state in DROPPED]


def held_instead(dropped: Auction) -> Auction | None:
    """The auction that went ahead in the place of one that was dropped."""
    attempts = _attempts(dropped)
    return next((a for a in attempts[attempts.index(dropped) + 1 :] if a.state in HELD), None)


def _last_words(given: Iterable[Advice]) -> list[Advice]:
    return list({advice.given_by_id: advice for advice in given}.values())


def on_matter(default: Default, matter: str, before: datetime | None = None) -> list[Advice]:
    """The general advice that stands on a matter."""
    given = default.advice.filter(matter=matter, auction=None).order_by("id")
    return _last_words(given.filter(given_at__lt=before) if before else given)


def advised_against(
    default: Default, matter: str, group: str | None = None, before: datetime | None = None
) -> list[Advice]:
    """The general advice against a matter, from the group's own committee if one is named."""
    against = [a for a in on_matter(default, matter, before) if a.stance == Advice.Stance.AGAINST]
    return [a for a in against if group is None or a.groups.filter(code=group).exists()]


def on_auction(auction: Auction) -> list[Advice]:
    """The advice that stands on an auction. What is given after its deadline comes too late.

    Advice against its kind, and advice on its forerunners, stands unless its giver speaks of it.
    """
    default, before = auction.default, auction.closes_at
    general = advised_against(default, matter_of(auction), auction.group.code, before)
    given = default.advice.filter(Q(given_at__lt=before) if before else Q()).order_by("id")
    inherited = [*general, *given.filter(auction__in=forerunners(auction))]
    return _last_words([*sorted(inherited, key=lambda a: a.id), *given.filter(auction=auction)])


def bearing_on(auction: Auction) -> Q:
    """All advice on an auction and its forerunners, and any general advice against its kind."""
    default, group = auction.default, auction.group.code
    general = advised_against(default, matter_of(auction), group, auction.closes_at)
    return Q(auction__in=[auction, *forerunners(auction)]) | Q(id__in=[a.id for a in general])


def may_be_met(advice: Advice, auction: Auction) -> bool:
    """Whether it asked for changes to terms that have since changed. Only a person can judge."""
    if advice.stance != Advice.Stance.CHANGE or advice.auction is None:
        return False
    then, now = (each.terms.model_dump(exclude={"code"}) for each in (advice.auction, auction))
    return then != now


def warning_on(auction: Auction) -> str:
    """What the approver of a new proposal must know of the advice, if anything."""
    objections = [each for each in on_auction(auction) if each.stance in OBJECTING]
    if not objections:
        return ""
    if all(may_be_met(each, auction) for each in objections):
        return (
            "It asked for changes to an earlier proposal of this auction. Unless it advises on "
            "this one, the board must record whether these terms follow its advice."
        )
    earlier = any(each.auction_id for each in objections)
    what = "an earlier proposal of this auction" if earlier else "auctions of this kind"
    return (
        f"It has advised against {what}. Unless it advises otherwise on this one, approving "
        f"drafts {house_words('a notice to BaFin')}."
    )
