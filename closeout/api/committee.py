"""The API for committees, their meetings and advice, and the board's decisions."""

from uuid import UUID

from django.utils.timezone import localdate

from auctions.access import auction_for
from closeout.api.framework import Section, route
from closeout.apps.committee import advice, bafin_notices, decisions, meetings, membership
from closeout.apps.committee.briefing import Briefing, ProposedTerms, briefing, proposed_terms
from closeout.apps.committee.decision_views import (
    DecisionView,
    NewDecision,
    decision_view,
    decision_views,
)
from closeout.callers.calls import Call
from closeout_core.values import Frozen
from journal.edits import Edit, held
from journal.refusals import NotFound
from members.defaults.access import default_for
from members.defaults.proposals import Reasoned
from members.models import DMC, HOUSE, OPERATOR

endpoint = Section("committee")

reading = endpoint("GET", DMC, *HOUSE)


class SeatEdit(membership.SeatDetails, Edit[membership.SeatDetails]):
    """A seat on a committee, with what it was edited from."""


class MinutesSoFar(Frozen):
    """A meeting's minutes as they were read before an edit."""

    minutes: str


class Minutes(meetings.WrittenMinutes, Edit[MinutesSoFar]):
    """A meeting's minutes, with what they were edited from."""


@reading
def get_briefing(call: Call, default_id: int) -> Briefing:
    """The defaulter's portfolio as the committee sees it"""
    return briefing(call.role, default_for(call.role, default_id))


@reading
def get_proposed_terms(call: Call, auction_id: UUID) -> ProposedTerms:
    """An auction's terms as the committee sees them"""
    return proposed_terms(call.role, auction_for(call.role, auction_id))


@reading
def list_advice(call: Call, default_id: int) -> list[advice.AdviceView]:
    """The advice given on a default"""
    return advice.advice_views(call.role, default=default_for(call.role, default_id))


@endpoint("POST", DMC, status=201)
def give_advice(call: Call, default_id: int, body: advice.NewAdvice) -> advice.AdviceView:
    """Give advice, or make a proposal"""
    default = default_for(call.role, default_id)
    return advice.advice_view(advice.give_advice(call.role, default, body, call.now))


@reading
def list_decisions(call: Call, default_id: int) -> list[DecisionView]:
    """The board's decisions, with any drafted notice to BaFin"""
    return decision_views(call.role, default_for(call.role, default_id))


@endpoint("POST", OPERATOR, status=201)
def record_decision(call: Call, default_id: int, body: NewDecision) -> DecisionView:
    """Record a decision of the board"""
    decision = decisions.decide(call.role, default_for(call.role, default_id), body, call.now)
    return decision_view(call.role, decision)


@endpoint("POST", OPERATOR)
def mark_bafin_told(call: Call, decision_id: int) -> None:
    """Record that the notice to BaFin has been sent"""
    bafin_notices.mark_told(call.role, decision_id, call.now)


@endpoint("POST", OPERATOR)
def withdraw_bafin_notice(call: Call, decision_id: int, body: Reasoned) -> None:
    """Withdraw a drafted notice to BaFin that is no longer true"""
    bafin_notices.withdraw(call.role, decision_id, body, call.now)


@reading
def list_committees(call: Call) -> list[membership.CommitteeView]:
    """Committees, with their seats"""
    committees = membership.committees_for(call.role)
    return [membership.committee_view(each, localdate(call.now)) for each in committees]


@endpoint("POST", OPERATOR, status=201)
def establish_committee(call: Call, body: membership.NewCommittee) -> membership.CommitteeView:
    """Establish a committee for one or more groups"""
    committee = membership.establish(call.role, body, call.now)
    return membership.committee_view(committee, localdate(call.now))


@endpoint("POST", OPERATOR)
def save_seat(call: Call, committee_id: int, body: SeatEdit) -> None:
    """Give a DMC member a seat, or change its dates"""
    committee = membership.committee_for(call.role, committee_id)
    with held(call.role.house):
        seats = membership.committee_view(committee, localdate(call.now)).seats
        today = next((seat for seat in seats if seat.username == body.username), None)
        details = body.onto(today, membership.SeatDetails)
        membership.save_seat(call.role, committee, details, call.now)


@endpoint("DELETE", OPERATOR)
def remove_seat(call: Call, committee_id: int, seat_id: int) -> None:
    """Remove a seat"""
    committee = membership.committee_for(call.role, committee_id)
    membership.remove_seat(call.role, committee, seat_id, call.now)


@reading
def list_meetings(call: Call) -> list[meetings.MeetingView]:
    """Meetings, the latest first"""
    return [meetings.meeting_view(meeting) for meeting in meetings.meetings_for(call.role)]


@endpoint("POST", OPERATOR, status=201)
def convene_meeting(call: Call, body: meetings.NewMeeting) -> meetings.MeetingView:
    """Convene a meeting"""
    return meetings.meeting_view(meetings.convene(call.role, body, call.now))


@endpoint("PUT", OPERATOR)
def record_minutes(call: Call, meeting_id: int, body: Minutes) -> None:
    """Write a meeting's minutes"""
    if (meeting := meetings.meetings_for(call.role).filter(id=meeting_id).first()) is None:
        raise NotFound("meeting")
    with held(meeting) as today:
        minutes = body.onto(MinutesSoFar(minutes=today.minutes), meetings.WrittenMinutes)
        meetings.record_minutes(call.role, meeting_id, minutes, call.now)


routes = [
    route("defaults/<int:default_id>/briefing/", "briefing", get_briefing),
    route("auctions/<uuid:auction_id>/terms/", "terms", get_proposed_terms),
    route("defaults/<int:default_id>/advice/", "advice", list_advice, give_advice),
    route("defaults/<int:default_id>/decisions/", "decisions", list_decisions, record_decision),
    route("decisions/<int:decision_id>/bafin/", "bafin", mark_bafin_told),
    route("decisions/<int:decision_id>/bafin/withdrawal/", "withdraw-bafin", withdraw_bafin_notice),
    route("committees/", "committees", list_committees, establish_committee),
    route("committees/<int:committee_id>/seats/", "seats", save_seat),
    route("committees/<int:committee_id>/seats/<int:seat_id>/", "seat", remove_seat),
    route("meetings/", "meetings", list_meetings, convene_meeting),
    route("meetings/<int:meeting_id>/minutes/", "minutes", record_minutes),
]
