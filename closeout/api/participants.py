"""The API for appointments, firms' policies, Hedging Auction Participants and surveys."""

from drf_spectacular.utils import OpenApiParameter

from closeout.api.framework import Section, route
from closeout.callers.calls import Call
from closeout.workflows import firm_arrangements
from hedging import participants, surveys
from hedging.guidance import Guidance, guidance
from journal.edits import Edit, held
from members import appointments, policy
from members.models import COORDINATORS, FIRM, HOUSE, OPERATOR, TRADER

endpoint = Section("participants")

reading = endpoint("GET", *HOUSE, *FIRM)
GROUP, CURRENCY = (OpenApiParameter(name, str, required=True) for name in ("group", "currency"))


class PolicyEdit(policy.Policy, Edit[policy.Policy]):
    """A firm's policy, with what it was edited from."""


class SpreadsEdit(surveys.Spreads, Edit[surveys.Spreads]):
    """A firm's answers to a survey, with what they were edited from."""


@reading
def list_appointments(call: Call) -> list[appointments.AppointmentView]:
    """Selected Auction Participants, bidding agents and clients' consents"""
    return appointments.appointment_views(call.role)


@endpoint("POST", *COORDINATORS, status=201)
def appoint(call: Call, body: appointments.NewAppointment) -> appointments.AppointmentView:
    """Let another firm bid"""
    return appointments.appointment_view(firm_arrangements.appoint(call.role, body, call.now))


@endpoint("POST", *COORDINATORS)
def accept_appointment(call: Call, appointment_id: int) -> None:
    """Accept an appointment"""
    firm_arrangements.accept(call.role, appointment_id, call.now)


@endpoint("DELETE", *COORDINATORS)
def end_appointment(call: Call, appointment_id: int) -> None:
    """End or decline an appointment"""
    firm_arrangements.end(call.role, appointment_id, call.now)


@endpoint("GET", *FIRM)
def get_policy(call: Call) -> policy.Policy:
    """Whether your firm's bids need a second person"""
    return policy.policy_of(call.role.firm)


@endpoint("PUT", *COORDINATORS)
def set_policy(call: Call, body: PolicyEdit) -> None:
    """Set whether your firm's bids need a second person"""
    with held(call.role.firm) as firm:
        wanted = body.onto(policy.policy_of(firm), policy.Policy)
        firm_arrangements.set_policy(call.role, wanted, call.now)


@reading
def list_participants(call: Call) -> list[participants.ParticipationView]:
    """Hedging Auction Participants; for a firm, itself"""
    return participants.participation_views(call.role)


@endpoint("POST", OPERATOR, status=201)
def appoint_participant(
    call: Call, body: participants.NewAppointee
) -> participants.ParticipationView:
    """Appoint a Hedging Auction Participant"""
    return participants.participation_view(participants.appoint(call.role, body, call.now))


@endpoint("POST", *COORDINATORS, status=201)
def sign_agreement(call: Call, body: participants.Scope) -> participants.ParticipationView:
    """Sign the Hedging Auction Participation Agreement"""
    return participants.participation_view(participants.sign(call.role, body, call.now))


@endpoint("POST", OPERATOR)
def countersign(call: Call, participation_id: int) -> None:
    """Countersign a firm's agreement"""
    participants.countersign(call.role, participation_id, call.now)


@endpoint("DELETE", OPERATOR)
def end_participation(call: Call, participation_id: int) -> None:
    """End a participation, or decline an agreement"""
    participants.end(call.role, participation_id, call.now)


@endpoint("GET", *HOUSE, parameters=[GROUP])
def list_candidates(call: Call) -> list[participants.Candidate]:
    """Firms that could be appointed, in order of rank"""
    return participants.candidates(call.role, call.text("group"), call.now)


@endpoint("GET", *HOUSE, parameters=[GROUP, CURRENCY, OpenApiParameter("dv01", str)])
def get_guidance(call: Call) -> Guidance:
    """Whom the surveys suggest inviting, and what Maximum Hedging Spread"""
    return guidance(call.role, call.text("group"), call.text("currency"), call.amount("dv01"))


@reading
def list_surveys(call: Call) -> list[surveys.SurveyView]:
    """Hedging Surveys, with the answers that you may see"""
    return [
        surveys.survey_view(call.role, each, call.now) for each in surveys.surveys_for(call.role)
    ]


@endpoint("POST", OPERATOR, status=201)
def send_survey(call: Call, body: surveys.NewSurvey) -> surveys.SurveyView:
    """Send a Hedging Survey"""
    return surveys.survey_view(call.role, surveys.send_survey(call.role, body, call.now), call.now)


@endpoint("PUT", TRADER, *COORDINATORS)
def answer_survey(call: Call, survey_id: int, body: SpreadsEdit) -> None:
    """Answer a Hedging Survey"""
    with held(surveys.survey_for(call.role, survey_id)) as survey:
        [reply] = surveys.survey_view(call.role, survey, call.now).replies
        wanted = body.onto(surveys.Spreads(spreads=reply.spreads), surveys.Spreads)
        surveys.answer_survey(call.role, survey_id, wanted, call.now)


ONE = "participants/<int:participation_id>/"
routes = [
    route("appointments/", "appointments", list_appointments, appoint),
    route("appointments/<int:appointment_id>/", "appointment", end_appointment),
    route(
        "appointments/<int:appointment_id>/acceptance/", "accept-appointment", accept_appointment
    ),
    route("policy/", "policy", get_policy, set_policy),
    route("participants/", "participants", list_participants, appoint_participant),
    route("participants/agreement/", "agreement", sign_agreement),
    route("participants/candidates/", "candidates", list_candidates),
    route("participants/guidance/", "guidance", get_guidance),
    route(ONE, "participant", end_participation),
    route(ONE + "countersignature/", "countersign", countersign),
    route("surveys/", "surveys", list_surveys, send_survey),
    route("surveys/<int:survey_id>/answers/", "answer-survey", answer_survey),
]
