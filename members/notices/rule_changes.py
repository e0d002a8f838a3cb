"""Notice of a change to the rules, with the periods of 6.2 or of the house's own rules."""

from datetime import date, datetime
from typing import Annotated

from django.db.models import Prefetch, QuerySet
from django.utils.timezone import localdate
from pydantic import Field

from closeout_core.values import Day, Faults, Frozen, Name, Text, Whole
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from journal.times import dated
from members.models import COORDINATORS, FIRM, HOUSE, OPERATOR, House, Role
from members.notices import sending
from members.notices.models import Response, RuleChange

Said = Annotated[Text, Field(min_length=1)]


class NewRuleChange(Frozen):
    """A change to the rules, of which members are to be given notice."""

    title: Annotated[Name, Field(min_length=1)]
    text: Said
    effective_on: Day
    replaces: Whole | None = Field(None, description="A change that this revises after comments.")


class Retraction(Frozen):
    """Why a rule change is withdrawn."""

    reason: Said


class NewResponse(Frozen):
    """A comment on a rule change, or an objection to it."""

    kind: Response.Kind
    text: Said


class ResponseView(NewResponse):
    """A member's response to a rule change."""

    member: str
    given_at: datetime


class RuleChangeView(Frozen):
    """A published rule change, with the responses that the caller may see."""

    id: int
    title: str
    text: str
    published_on: date
    comments_until: date | None
    effective_on: date
    replaced: bool
    withdrawn_on: date | None
    adopts_rules: bool = Field(False, description="Whether it brings a rules file into force.")
    takes: list[Response.Kind]
    responses: list[ResponseView]


def earliest_effect(house: House, now: datetime) -> date:
    rules = house.rules_on(today := house.day_at(now))
    return rules.calendar.add_business_days(today, rules.periods.notice_business_days)


def publish(by: Role, new: NewRuleChange, now: datetime) -> RuleChange:
    by.require(OPERATOR)
    with change():
        house = locked(by.house)
        today, earliest = house.day_at(now), earliest_effect(house, now)
        if new.effective_on < earliest:
            days = house.rules_on(today).periods.notice_business_days
            cause = f"members need {days} Business Days' notice: {dated(earliest)} at the earliest"
            raise Faults([("effective_on", cause)])
        if new.replaces is not None and not _pending(house, today).filter(id=new.replaces).exists():
            raise Faults([("replaces", "this is not a change that is still to take effect")])
        if new.replaces in _adopting(house):
            raise Faults([("replaces", "this adopts a rules file, so only another can revise it")])
        return announce(by, house, new, now)


def announce(by: Role, house: House, new: NewRuleChange, now: datetime) -> RuleChange:
    """Store a change that leaves enough notice, and tell every member. Needs the house's lock."""
    rules = house.rules_on(today := house.day_at(now))
    comments = rules.calendar.add_business_days(today, rules.periods.comment_business_days)
    until = None if new.replaces else comments
    published = house.rule_changes.create(
        **new.model_dump(exclude={"replaces"}),
        replaces_id=new.replaces,
        published_on=today,
        comments_until=until,
    )
    text = (
        f"{new.text}\n\nThis takes effect on {dated(new.effective_on)}. Unless your firm "
        "objects before that day, it accepts the change. "
        + (f"You can comment until {dated(until)}." if until else "It takes no more comments.")
    )
    firms = house.members.filter(defaulted_at=None)
    sending.send(firms, "rules", f"Rule change: {new.title}", text, "/rules/", now)
    by.log(now, "rules.published", published.id, **dict(new))
    return published


def _adopting(house: House) -> set[int]:
    """The ids of the changes that gave notice of a rules file."""
    return {each.notice for each in house.adoptions if each.notice}


def _pending(house: House, today: date) -> QuerySet[RuleChange]:
    return house.rule_changes.filter(replacement=None, withdrawn_on=None, effective_on__gt=today)


def rule_change_for(role: Role, change_id: int) -> RuleChange:
    if (published := role.house.rule_changes.filter(id=change_id).first()) is None:
        raise NotFound("rule change")
    return published


def withdraw(by: Role, change_id: int, why: Retraction, now: datetime) -> None:
    """Withdraw a change that the comments have stopped, 6.2.3."""
    by.require(OPERATOR)
    with change():
        house, today = locked(by.house), localdate(now)
        published = rule_change_for(by, change_id)
        if not _pending(house, today).filter(id=change_id).update(withdrawn_on=today):
            raise Refusal("too_late", "This change is in effect, replaced or withdrawn already.")
        if change_id in _adopting(house):
            house.keep([each for each in house.adoptions if each.notice != change_id])
        subject, firms = f"Withdrawn: {published.title}", house.members.filter(defaulted_at=None)
        text = f"This rule change will not take effect.\n\n{why.reason}"
        sending.send(firms, "rules", subject, text, "/rules/", now)
        by.log(now, "rules.withdrawn", published.id, title=published.title, reason=why.reason)


def _takes(published: RuleChange, today: date) -> list[Response.Kind]:
    if (
        hasattr(published, "replacement")
        or published.withdrawn_on
        or today >= published.effective_on
    ):
        return []
    comments = published.comments_until and today <= published.comments_until
    return list(Response.Kind) if comments else [Response.Kind.OBJECTION]


def respond(by: Role, change_id: int, response: NewResponse, now: datetime) -> None:
    by.require(*COORDINATORS)
    with change():
        locked(by.house)
        published = rule_change_for(by, change_id)
        if response.kind not in _takes(published, localdate(now)):
            raise Refusal("too_late", f"This change no longer takes any {response.kind}.")
        published.responses.create(member=by.firm, given_at=now, **dict(response))
        by.log(now, f"rules.{response.kind}", published.id, member=by.firm.code)


def rule_change_views(role: Role, now: datetime) -> list[RuleChangeView]:
    role.require(*FIRM, *HOUSE)
    seen = Response.objects.filter(member=role.firm) if role.for_firm else Response.objects.all()
    responses = Prefetch("responses", seen.select_related("member"))
    adopting = _adopting(role.house)
    plain = ("id", "title", "text", "published_on", "comments_until", "effective_on")
    return [
        RuleChangeView(
            **{name: getattr(each, name) for name in plain},
            replaced=hasattr(each, "replacement"),
            withdrawn_on=each.withdrawn_on,
            adopts_rules=each.id in adopting,
            takes=_takes(each, localdate(now)),
            responses=[
                ResponseView(kind=r.kind, text=r.text, member=r.member.code, given_at=r.given_at)
                for r in each.responses.all()
            ],
        )
        for each in role.house.rule_changes.select_related("replacement").prefetch_related(
            responses
        )
    ]
