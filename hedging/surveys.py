"""Hedging Surveys, 4.2 (2) (iv): participants say what spread they would quote."""

import re
from datetime import datetime, timedelta
from typing import Annotated

from django.db.models import Prefetch, QuerySet
from pydantic import BeforeValidator, Field

from auctions.terms import Product
from closeout_core.entered import Entering, when_entered
from closeout_core.swaps.tenor import tenor
from closeout_core.values import Code, Currency, Faults, Frozen, Rate, Size
from hedging.models import Reply, Survey
from hedging.participants import in_force
from journal import entries, jobs
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from journal.times import timed
from members.house import group_named
from members.models import COORDINATORS, FIRM, HOUSE, OPERATOR, TRADER, Role
from members.notices import sending

TIME_TO_ANSWER = timedelta(weeks=3)
LONGEST_MONTHS = 60 * 12
REMINDERS = (timedelta(days=7), timedelta(days=1))


def _swap_tenor(text: str, _: Entering) -> None:
    length = tenor(text)
    if not 0 < length.months + length.days / 30 <= LONGEST_MONTHS:
        raise ValueError(f"a swap runs for a time such as 6M or 10Y, up to 60Y, not {text}")


class Question(Frozen):
    """A swap for which a survey asks the spread."""

    currency: Currency
    product: Product
    tenor: Annotated[Code, when_entered(_swap_tenor)]
    notional: Size


class NewSurvey(Frozen):
    """A Hedging Survey to send to a group's participants."""

    group: Code
    questions: Annotated[tuple[Question, ...], Field(min_length=1, max_length=100)]


def _as_typed(spread: object) -> object:
    """A spread with a decimal comma or its unit, as in `0,4 bp`, in the spelling of a rate."""
    if not isinstance(spread, str):
        return spread
    text = re.sub(r"\s*bps?$", "", spread.strip(), flags=re.IGNORECASE)
    if either := re.fullmatch(r"([1-9][0-9]{0,2}),([0-9]{3})", text):
        ways = f"{either[1]}.{either[2]} or {either[1]}{either[2]}"
        raise ValueError(f'"{spread}" can be read in two ways: write {ways}, whichever you mean')
    if parts := re.fullmatch(r"([0-9]*)[.,]([0-9]+)", text):
        return f"{parts[1] or 0}.{parts[2]}"
    if not text.isdigit():
        raise ValueError(f'"{spread}" is not a spread: write it in basis points, like 0.4')
    return text


class Spreads(Frozen):
    """A firm's answers to a Hedging Survey."""

    spreads: dict[int, Annotated[Rate, BeforeValidator(_as_typed)]] = Field(
        description="Bid-offer spreads in basis points, by question."
    )


class ReplyView(Frozen):
    """The questions that one firm was asked in a survey, and its answers."""

    member: str
    asked: list[int] = Field(description="The questions within its scope, counted from 1.")
    spreads: dict[int, Rate]
    answered_at: datetime | None


class SurveyView(NewSurvey):
    """A Hedging Survey, with the replies that the caller may see."""

    id: int
    sent_at: datetime
    due_at: datetime
    is_open: bool
    replies: list[ReplyView]


def send_survey(by: Role, new: NewSurvey, now: datetime) -> Survey:
    by.require(OPERATOR)
    with change():
        survey = Survey.objects.create(
            group=group_named(by.house, new.group, "group"),
            questions=new.model_dump(mode="json")["questions"],
            sent_at=now,
            due_at=now + TIME_TO_ANSWER,
        )
        replies = []
        for each in in_force(by.house).filter(group=survey.group).select_related("member"):
            asked = [
                number
                for number, question in enumerate(new.questions, 1)
                if question.currency in each.currencies and question.product in each.products
            ]
            replies += [Reply(survey=survey, member=each.member, asked=asked)] if asked else []
        if not replies:
            raise Faults([("questions", "no Hedging Auction Participant has these in its scope")])
        Reply.objects.bulk_create(replies)
        _ask(survey, replies, "Hedging Survey", now)
        for before in REMINDERS:
            jobs.schedule("survey.remind", survey.id, survey.due_at - before)
        by.log(now, "survey.sent", survey.id, group=new.group, due_at=survey.due_at)
    return survey


def _ask(survey: Survey, replies: list[Reply], title: str, now: datetime) -> None:
    due = timed(survey.due_at, survey.group.house.zone)
    text = "Tell us the spreads that you would quote. They help decide whom we invite to hedge."
    firms = [reply.member for reply in replies]
    sending.send(firms, "survey", f"{title}: answer by {due}", text, f"/surveys/{survey.id}/", now)


def remind(survey_id: str, now: datetime) -> None:
    with change():
        survey = locked(Survey(id=int(survey_id)))
        due = sum(now >= survey.due_at - before for before in REMINDERS)
        if due <= survey.reminders or now >= survey.due_at:
            return
        survey.reminders = due
        survey.save()
        silent = survey.replies.filter(answered_at=None, member__defaulted_at=None)
        _ask(survey, list(silent.select_related("member")), "Reminder of a Hedging Survey", now)
        entries.write(survey.group.house_id, None, now, entries.CLOCK, "survey.reminded", survey.id)


def answer_survey(by: Role, survey_id: int, given: Spreads, now: datetime) -> None:
    by.require(TRADER, *COORDINATORS)
    survey = survey_for(by, survey_id)
    if now >= survey.due_at:
        raise Refusal("too_late", "The three weeks for this survey are over.")
    with change():
        reply = locked(survey).replies.get(member=by.firm)
        if set(given.spreads) != set(reply.asked):
            raise Faults([("spreads", f"answer the questions {', '.join(map(str, reply.asked))}")])
        reply.spreads, reply.answered_at = given.model_dump(mode="json")["spreads"], now
        reply.save()
        by.log(now, "survey.answered", survey.id, member=by.firm.code)


def surveys_for(role: Role) -> QuerySet[Survey]:
    role.require(*HOUSE, *FIRM)
    surveys = Survey.objects.filter(group__house=role.house).select_related("group")
    surveys = surveys.prefetch_related(Prefetch("replies", Reply.objects.select_related("member")))
    return surveys.filter(replies__member=role.firm) if role.for_firm else surveys


def survey_for(role: Role, survey_id: int) -> Survey:
    if (survey := surveys_for(role).filter(id=survey_id).first()) is None:
        raise NotFound("survey")
    return survey


def survey_view(role: Role, survey: Survey, now: datetime) -> SurveyView:
    replies = [r for r in survey.replies.all() if role.for_house or r.member_id == role.member_id]
    return SurveyView(
        id=survey.id,
        group=survey.group.code,
        questions=survey.questions,
        sent_at=survey.sent_at,
        due_at=survey.due_at,
        is_open=now < survey.due_at,
        replies=[
            ReplyView(
                member=r.member.code, asked=r.asked, spreads=r.spreads, answered_at=r.answered_at
            )
            for r in replies
        ],
    )
