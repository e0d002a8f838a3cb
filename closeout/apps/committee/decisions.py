"""The board's decisions, and the notice to BaFin when one departs from the advice (4.1.3)."""

from datetime import datetime
from typing import assert_never
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils.timezone import localtime
from pydantic import StrictBool

from auctions.access import auctions_for
from auctions.models import Auction
from closeout.apps.committee.models import Advice, Decision, Matter
from closeout_core.values import Faults, Frozen
from journal.locks import change
from journal.refusals import NotFound
from members.defaults.access import defaults_for
from members.defaults.models import Default, Proposal
from members.defaults.proposals import Reason
from members.models import DMC, HOUSE, OPERATOR, Role


# What the clearing house has decided on a matter, and whether it follows the advice.
class NewDecision(Frozen):
    matter: Matter
    auction: UUID | None = None
    text: Reason
    follows_advice: StrictBool


# A recorded decision.
class DecisionView(NewDecision):
    id: int
    about: str
    recorded_by: str
    decided_at: datetime
    bafin_draft: str
    bafin_told_at: datetime | None


def standing_advice(default: Default, matter: str, auction_id: UUID | None = None) -> list[Advice]:
    """Each adviser's last word on an auction, or on a matter in general."""
    on_it = Q(auction=auction_id) if auction_id else Q(matter=matter, auction=None)
    given = default.advice.filter(on_it).order_by("id")
    return list({advice.given_by_id: advice for advice in given}.values())


def advised_against(default: Default, matter: str, group: str | None = None) -> list[Advice]:
    """General advice against, from the group's own committee if a group is named."""
    against = [a for a in standing_advice(default, matter) if a.stance == Advice.Stance.AGAINST]
    return [
        a for a in against if group is None or a.given_by.committees.filter(code=group).exists()
    ]


def matter_of(auction: Auction) -> Matter:
    """The matter under which the committee advises on this auction."""
    match Auction.Kind(auction.kind):
        case Auction.Kind.HEDGING:
            return Matter.HEDGING
        case Auction.Kind.DM:
            return Matter.DM_AUCTION
        case other:
            assert_never(other)


def objects_to(auction: Auction) -> bool:
    return bool(advised_against(auction.default, matter_of(auction), auction.group.code))


def bearing_on(auction: Auction) -> Q:
    """All advice on an auction, and the general advice that holding it would depart from."""
    general = advised_against(auction.default, matter_of(auction), auction.group.code)
    return Q(auction=auction) | Q(id__in=[advice.id for advice in general])


def _advice_on(default: Default, matter: str, auction: Auction | None) -> list[Advice]:
    """Advice against a kind of auction stands for each, unless its giver speaks of that one."""
    if auction is None:
        return standing_advice(default, matter)
    general = advised_against(default, matter, auction.group.code)
    given = (*general, *standing_advice(default, matter, auction.id))
    return list({advice.given_by_id: advice for advice in given}.values())


def decide(by: Role, default: Default, new: NewDecision, now: datetime) -> Decision:
    by.require(OPERATOR)
    auction = default.auctions.filter(id=new.auction).first() if new.auction else None
    if new.auction and not auction:
        raise Faults([("auction", "this is not an auction of this default")])
    advice = _advice_on(default, new.matter, auction)
    if not advice and not new.follows_advice:
        raise Faults([("follows_advice", "the committee has given no advice on this")])
    with change():
        decision = Decision(
            default=default,
            auction_id=new.auction,
            recorded_by=by,
            decided_at=now,
            **new.model_dump(exclude={"auction"}),
        )
        decision.bafin_draft = "" if new.follows_advice else _draft(decision, advice)
        decision.save()
        default.log(now, by, "decision.recorded", decision.id, **dict(new))
    return decision


def _draft(decision: Decision, advice: list[Advice]) -> str:
    house = decision.default.house
    heard = "\n".join(f"- {each.get_stance_display()}: {each.text}" for each in advice)
    return (
        ("DRILL. Do not send.\n\n" if house.is_drill else "")
        + "To: Bundesanstalt für Finanzdienstleistungsaufsicht (BaFin)\n"
        f"From: {house.name}\n"
        "Subject: Departure from the advice of a Default Management Committee\n\n"
        f"Case: {decision.default}\n"
        f"Matter: {decision.auction or decision.get_matter_display()}\n\n"
        f"On {localtime(decision.decided_at):%d %B %Y at %H:%M %Z} our executive board took a "
        "decision that does not follow the committee's advice. We inform you of it under "
        "Number 4.1.3 of the Default Rules.\n\n"
        f"The advice:\n{heard}\n\nThe decision:\n{decision.text}\n"
    )


def record_departure(by: Role, default: Default, matter: str, reason: str, now: datetime) -> None:
    decide(by, default, NewDecision(matter=Matter(matter), text=reason, follows_advice=False), now)


def record_held(approval: Proposal, auction: Auction, now: datetime) -> None:
    text = f"{auction} is held on the terms proposed."
    _settle(approval, auction, text, (Advice.Stance.AGAINST, Advice.Stance.CHANGE), now)


def record_not_held(proposal: Proposal, auction: Auction, now: datetime) -> None:
    _settle(proposal, auction, f"{auction} is not held.", (Advice.Stance.FOR,), now)


def _settle(
    proposal: Proposal, auction: Auction, text: str, contrary: tuple[str, ...], now: datetime
) -> None:
    """Going ahead, or not, is itself the decision, so a departure cannot go unrecorded."""
    assert proposal.decided_by
    matter = matter_of(auction)
    if advice := _advice_on(auction.default, matter, auction):
        follows = not any(each.stance in contrary for each in advice)
        new = NewDecision(matter=matter, auction=auction.id, text=text, follows_advice=follows)
        decide(proposal.decided_by, auction.default, new, now)


def mark_told(by: Role, decision_id: int, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        due = decisions_for(by).filter(id=decision_id, follows_advice=False, bafin_told_at=None)
        if (decision := due.first()) is None:
            raise NotFound("notice waiting to be sent")
        due.update(bafin_told_at=now)
        decision.default.log(now, by, "bafin.told", decision.id)


def decisions_for(role: Role) -> QuerySet[Decision]:
    role.require(DMC, *HOUSE)
    decisions = Decision.objects.filter(default__in=defaults_for(role))
    visible = decisions.filter(Q(auction=None) | Q(auction__in=auctions_for(role)))
    return visible.select_related("auction", "recorded_by__user")


def decision_view(role: Role, decision: Decision) -> DecisionView:
    plain = ("id", "matter", "text", "follows_advice", "decided_at", "bafin_told_at")
    return DecisionView(
        **{name: getattr(decision, name) for name in plain},
        auction=decision.auction_id,
        about=str(decision.auction or decision.get_matter_display()),
        recorded_by=str(decision.recorded_by),
        bafin_draft=decision.bafin_draft
        if role.for_house
        else "",  # It may quote other committees.
    )


def decision_views(role: Role, default: Default) -> list[DecisionView]:
    return [decision_view(role, each) for each in decisions_for(role).filter(default=default)]
