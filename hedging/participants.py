"""Hedging Auction Participants, 4.2 (2) (iii): by agreement, or by appointment in order of rank."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Literal

from django.db.models import QuerySet
from django.utils.timezone import localdate
from pydantic import Field

from auctions.terms import POSITIONS, PRODUCTS, HedgingTerms, Product
from closeout_core.values import Amount, Code, Currency, Faults, Frozen, Text
from hedging.models import Participation
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.activity import Activity, activity
from members.firms import members_named
from members.house import group_named
from members.models import COORDINATORS, FIRM, HOUSE, OPERATOR, House, Member, Role
from members.notices import sending


class Scope(Frozen):
    """The swaps for which a participant must quote."""

    group: Code
    currencies: Annotated[tuple[Currency, ...], Field(min_length=1)]
    products: Annotated[tuple[Product, ...], Field(min_length=1)] = PRODUCTS


class NewAppointee(Scope):
    """A firm that the clearing house appoints as a participant."""

    member: Code
    passed_over: Text = Field("", description="Why firms of higher rank are not appointed.")


class ParticipationView(Scope):
    """One firm's duty to quote, and what it rests on."""

    id: int
    member: str
    basis: Literal["agreement", "appointment"]
    since: datetime | None = Field(description="Null until the clearing house countersigns.")


class Candidate(Frozen):
    """A firm that could be appointed, with the volume that ranks it."""

    member: str
    name: str
    own_volume: Amount
    currencies: list[str] = Field(description="Those with both a licence and an account.")


def in_force(house: House) -> QuerySet[Participation]:
    found = Participation.objects.filter(member__house=house, member__defaulted_at=None)
    return found.filter(ended_at=None, since__isnull=False)


def _inability(firm: Activity, currencies: Sequence[str]) -> list[tuple[str, str]]:
    """What it lacks of 4.2 (2) (iii) (a)."""
    code = firm.member.code
    faults = [] if firm.in_good_standing else [("member", f"{code} is not in good standing")]
    for what, held in (("licence", firm.licensed), ("account", firm.settles)):
        lacking = [currency for currency in currencies if currency not in held]
        faults += [("currencies", f"{code} has no {what} for {currency}") for currency in lacking]
    return faults


def _create(firm: Member, scope: Scope, basis: str, now: datetime) -> Participation:
    group = group_named(firm.house, scope.group, "group")
    today = activity(firm.house, scope.group, localdate(now))[firm.code]
    if faults := _inability(today, scope.currencies):
        raise Faults(faults)
    return firm.participations.create(
        group=group, basis=basis, currencies=scope.currencies, products=scope.products
    )


def _begin(by: Role, new: Participation, now: datetime) -> None:
    """Put a participation in force, in the place of the firm's earlier one in the group."""
    earlier = new.member.participations.filter(group=new.group, ended_at=None).exclude(id=new.id)
    earlier.update(ended_at=now)
    new.since = now
    new.save()
    scope = f"{', '.join(new.products)} in {', '.join(new.currencies)}"
    text = f"By {new.basis}, your firm must quote when invited to Hedging Auctions for {scope}."
    subject = f"You are a Hedging Auction Participant in {new.group}"
    sending.send([new.member], "hedging", subject, text, "/firm/", now)
    by.log(now, "participant.began", new.id, member=new.member.code, basis=new.basis, scope=scope)


def sign(by: Role, scope: Scope, now: datetime) -> Participation:
    by.require(*COORDINATORS)
    with change():
        locked(by.house)
        unsigned = by.firm.participations.filter(group__code=scope.group, since=None, ended_at=None)
        unsigned.update(ended_at=now)
        signed = _create(by.firm, scope, "agreement", now)
        by.log(now, "participant.signed", signed.id, member=by.firm.code, **dict(scope))
    return signed


def countersign(by: Role, participation_id: int, now: datetime) -> None:
    """Countersign a firm's agreement, which also finds the firm large and capable enough."""
    by.require(OPERATOR)
    with change():
        locked(by.house)
        if (signed := _visible(by).filter(id=participation_id, since=None).first()) is None:
            raise NotFound("agreement waiting for a signature")
        _begin(by, signed, now)


def end(by: Role, participation_id: int, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        if not _visible(by).filter(id=participation_id).update(ended_at=now):
            raise NotFound("participant")
        by.log(now, "participant.ended", participation_id)


def candidates(role: Role, group: str, now: datetime) -> list[Candidate]:
    """Able firms that are not participants, by their own cleared volume of three months."""
    role.require(*HOUSE)
    taken = set(in_force(role.house).filter(group__code=group).values_list("member", flat=True))
    found = [
        Candidate(
            member=code,
            name=firm.member.name,
            own_volume=firm.own_volume,
            currencies=sorted(firm.licensed & firm.settles),
        )
        for code, firm in activity(role.house, group, localdate(now)).items()
        if firm.in_good_standing and firm.licensed & firm.settles and firm.member.id not in taken
    ]
    return sorted(found, key=lambda candidate: -candidate.own_volume)


def appoint(by: Role, new: NewAppointee, now: datetime) -> Participation:
    by.require(OPERATOR)
    with change():
        house = locked(by.house)
        if running := house.defaults.filter(finished_at=None).first():
            raise Refusal("default_running", f"Nobody can be appointed during the {running}.")
        [firm] = members_named(house, [new.member], "member")
        appointed = _create(firm, new, "appointment", now)
        ranked = candidates(by, new.group, now)
        own = next((each.own_volume for each in ranked if each.member == firm.code), None)
        above = [each.member for each in ranked if own is not None and each.own_volume > own]
        if above and not new.passed_over:
            raise Faults([("passed_over", f"say why not {', '.join(above)}, of higher rank")])
        _begin(by, appointed, now)
        by.log(now, "participant.appointed", appointed.id, above=above, reason=new.passed_over)
    return appointed


def require_participants(
    house: House, terms: HedgingTerms, firms: list[Member], now: datetime
) -> None:
    """Refuse a firm that has not taken on these swaps, or can no longer clear them."""
    covered = {
        each.member_id
        for each in in_force(house).filter(group__code=terms.group)
        if terms.currency in each.currencies and set(terms.products) <= {*each.products, POSITIONS}
    }
    cause = f"is no Hedging Auction Participant for {', '.join(terms.products)} in {terms.currency}"
    faults = [("invited", f"{firm.code} {cause}") for firm in firms if firm.id not in covered]
    # A firm that has left, or lost a licence, since it signed could not clear what it won.
    today = activity(house, terms.group, localdate(now))
    for firm in (firm for firm in firms if firm.id in covered):
        faults += [("invited", why) for _, why in _inability(today[firm.code], [terms.currency])]
    if faults:
        raise Faults(faults)


def _visible(role: Role) -> QuerySet[Participation]:
    role.require(*HOUSE, *FIRM)
    found = Participation.objects.filter(member__house=role.house, ended_at=None)
    return found.filter(member=role.firm) if role.for_firm else found


def participation_view(each: Participation) -> ParticipationView:
    plain = {
        name: getattr(each, name) for name in ("id", "basis", "since", "currencies", "products")
    }
    return ParticipationView(**plain, member=each.member.code, group=each.group.code)


def participation_views(role: Role) -> list[ParticipationView]:
    return list(map(participation_view, _visible(role).select_related("member", "group")))
