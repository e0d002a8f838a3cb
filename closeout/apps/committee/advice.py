"""Giving and reading advice. It binds nobody: the clearing house decides (4.1.3)."""

from datetime import datetime
from uuid import UUID

from django.db.models import Q, QuerySet

from auctions.access import auctions_for
from closeout.apps.committee.models import Advice, Matter, subject_of
from closeout.apps.committee.objections import alert_operators
from closeout_core.values import Faults, Frozen
from journal.locks import change, locked
from members.defaults.access import defaults_for
from members.defaults.models import Default
from members.defaults.proposals import Reason
from members.models import DMC, HOUSE, Role


class NewAdvice(Frozen):
    """Advice on one auction or, without one, on a matter in general."""

    matter: Matter
    stance: Advice.Stance
    text: Reason
    auction: UUID | None = None


class AdviceView(NewAdvice):
    """Advice that has been given."""

    id: int
    about: str
    given_by: str
    given_at: datetime


def give_advice(by: Role, default: Default, new: NewAdvice, now: datetime) -> Advice:
    """Record a DMC member's advice."""
    by.require(DMC)
    if new.auction and not auctions_for(by).filter(default=default, id=new.auction).exists():
        raise Faults([("auction", "this is not one of your committee's auctions in this default")])
    with change():
        default = locked(default)  # An approval hears this, or else this raises an alert.
        advice = default.advice.create(
            auction_id=new.auction,
            matter=new.matter,
            stance=new.stance,
            text=new.text,
            given_by=by,
            given_at=now,
        )
        advice.groups.set(by.committees.all())
        default.log(now, by, "advice.given", advice.id, **dict(new))
        alert_operators(advice, now)
    return advice


def advice_for(role: Role) -> QuerySet[Advice]:
    """The advice that the caller may read: for a DMC member, that of its own committee."""
    role.require(DMC, *HOUSE)
    advice = Advice.objects.filter(default__in=defaults_for(role))
    if role.kind == DMC:
        own = Advice.objects.filter(groups__in=role.committees.all())
        general = Q(auction=None, id__in=own)
        advice = advice.filter(general | Q(auction__in=auctions_for(role)))
    return advice.select_related("auction", "given_by__user")


def advice_view(advice: Advice) -> AdviceView:
    """One piece of advice, as plain data."""
    return AdviceView(
        id=advice.id,
        matter=Matter(advice.matter),
        stance=Advice.Stance(advice.stance),
        text=advice.text,
        auction=advice.auction_id,
        about=subject_of(advice),
        given_by=str(advice.given_by),
        given_at=advice.given_at,
    )


def advice_views(role: Role, *which: Q, **where: object) -> list[AdviceView]:
    """The caller's advice that matches these conditions, the latest first."""
    return [advice_view(advice) for advice in advice_for(role).filter(*which, **where)]
