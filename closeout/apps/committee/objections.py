"""Advice against an auction that has gone ahead, on which the board has yet to decide (4.1.3)."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import Q

from auctions.models import Auction
from closeout.apps.committee.models import Advice
from closeout.apps.committee.standing_advice import HELD, OBJECTING, matter_of, on_auction
from members.defaults.models import Default
from members.models import OPERATOR
from members.notices import mail
from members.people import active_roles


class Objection(NamedTuple):
    """An announced or closed auction, and the advice against it that no decision answers."""

    auction: Auction
    advice: list[Advice]
    accepted: bool  # The board has said that it follows, and yet the auction was not called off.

    def __str__(self) -> str:
        against = any(each.stance == Advice.Stance.AGAINST for each in self.advice)
        advised = f"The committee {'advised against' if against else 'asked for changes to'}"
        if self.auction.is_closed:
            return (
                f"{advised} {self.auction}, which was held. The board's decision is not recorded."
            )
        if self.accepted:
            return f"The board follows the advice against {self.auction}, which is not cancelled."
        return f"{advised} {self.auction}, which is announced. The board must decide."


def objection_to(auction: Auction) -> Objection | None:
    """What the board must still decide on this auction, if anything."""
    if auction.state not in HELD:
        return None
    decisions = auction.default.decisions.filter(bafin_withdrawn_at=None)
    unanswered, accepted = [], False
    for advice in (each for each in on_auction(auction) if each.stance in OBJECTING):
        on_it = Q(auction=auction)
        if advice.auction_id is None:
            on_it |= Q(auction=None, matter=matter_of(auction))
        later = decisions.filter(on_it, last_advice__gte=advice.id)
        verdicts = set(later.values_list("follows_advice", flat=True))
        # An auction that goes ahead can follow a wish for changes, but never advice against it.
        if not verdicts or (advice.stance == Advice.Stance.AGAINST and False not in verdicts):
            unanswered.append(advice)
            accepted |= bool(verdicts)
    return Objection(auction, unanswered, accepted) if unanswered else None


def open_objections(default: Default) -> list[Objection]:
    """The objections in a default that no decision answers.

    They follow from the rows, so none is lost, whichever of advice and approval came first.
    """
    if not default.advice.filter(stance__in=OBJECTING).exists():
        return []
    held = default.auctions.filter(state__in=HELD).select_related("group")
    return list(filter(None, map(objection_to, held.defer("record", "outcome"))))


def alert_operators(advice: Advice, now: datetime) -> None:
    """E-mail the operators of advice against an announced auction, which runs on by itself."""
    house = advice.default.house
    operators = active_roles().filter(house=house, kind=OPERATOR).exclude(user__email="")
    link = mail.address_of(f"/control/defaults/{advice.default_id}/")
    mail.post(
        mail.letter(
            house, role.user.email, f"Advice against {each.auction}", f"{each}\n\n{link}", now
        )
        for each in open_objections(advice.default)
        if advice in each.advice
        for role in operators
    )
