"""What a firm's coordinators arrange: who may bid for it, its duty to hedge, its own rules."""

from typing import Any

from django.http import HttpResponse

from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.edit_forms import EditForm
from closeout.web.common.pages import FORM, POST, done, page, service_page, show
from closeout.web.membership.participants import ScopeForm
from closeout.workflows import firm_arrangements
from hedging import participants, surveys
from journal.times import timed
from members import appointments, policy
from members.models import COORDINATORS, FIRM, Appointment, Member
from members.notices import access_area


class AppointmentForm(forms.ActionForm):
    """The form for letting another firm bid."""

    model = appointments.NewAppointment
    title = "Let another firm bid"
    intro = (
        "A Selected Auction Participant bids for you in DM Auctions, and keeps what it wins. An "
        "agent quotes in your name in Hedging Auctions. A client may be admitted to DM Auctions "
        "as a voluntary bidder. You remain answerable for a missing or insufficient bid."
    )
    button = "Appoint"
    kind = forms.choice("As", Appointment.Kind.choices)
    appointee = forms.text("Its member code", "The clearing house must know the firm already.")

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        self.fields["group"] = forms.choice("Liquidation group", choices.groups(call.role.house))


class AgreementForm(ScopeForm):
    """The form for signing the Hedging Auction Participation Agreement."""

    model = participants.Scope
    title = "Sign the Hedging Auction Participation Agreement"
    intro = (
        "Your firm must then quote whenever it is invited for these swaps. Missing a quote "
        "can juniorize its contribution, and winning can seniorize it."
    )
    button = "Sign"

    def signatory(self) -> str:
        return self.role.firm.code


class PolicyForm(EditForm[Member]):
    """The form for whether a firm's bids need a second person's approval."""

    model = policy.Policy
    title = "Approval of bids"
    intro = "With this on, a bid counts only once a colleague approves it, before the close."
    bids_need_approval = forms.tick("A second person must approve each bid and withdrawal")

    def stored(self, row: Member) -> dict[str, Any]:
        return dict(policy.policy_of(row))


class NoticeConsentForm(EditForm[Member]):
    """The form for letting the clearing house read a firm's notices."""

    model = access_area.NewConsent
    title = "Let the clearing house read your notices"
    intro = "Otherwise it sees only their subjects, and when you read them."
    days = forms.amount("For how many days", "At most 30. 0 withdraws your consent.")

    def in_force(self, row: Member) -> dict[str, str]:
        until = access_area.consent_until(self.role, self.now)
        return {"Your consent": f"given until {timed(until)}" if until else "not given"}


@page(*FIRM)
def firm_page(call: Call) -> HttpResponse:
    role = call.role
    return show(
        call,
        "membership/firm",
        code=role.firm.code,
        needs_approval=role.firm.bids_need_approval,
        consent=access_area.consent_until(role, call.now),
        appointments=appointments.appointment_views(role),
        participations=participants.participation_views(role),
        surveys=[surveys.survey_view(role, each, call.now) for each in surveys.surveys_for(role)],
    )


@page(*COORDINATORS, methods=FORM)
def appoint(call: Call) -> HttpResponse:
    return service_page(
        call, AppointmentForm(call), firm_arrangements.appoint, "It is told.", "firm"
    )


@page(*COORDINATORS, methods=POST)
def accept(call: Call, appointment_id: int) -> HttpResponse:
    firm_arrangements.accept(call.role, appointment_id, call.now)
    return done(call, "The appointment is in force.", "firm")


@page(*COORDINATORS, methods=POST)
def end(call: Call, appointment_id: int) -> HttpResponse:
    firm_arrangements.end(call.role, appointment_id, call.now)
    return done(call, "The appointment is ended.", "firm")


@page(*COORDINATORS, methods=FORM)
def sign(call: Call) -> HttpResponse:
    message = "Signed. It takes effect once the clearing house countersigns."
    return service_page(call, AgreementForm(call), participants.sign, message, "firm")


@page(*COORDINATORS, methods=FORM)
def set_policy(call: Call) -> HttpResponse:
    form = PolicyForm(call, call.role.firm)
    return service_page(call, form, firm_arrangements.set_policy, "Saved.", "firm")


@page(*COORDINATORS, methods=FORM)
def consent(call: Call) -> HttpResponse:
    form = NoticeConsentForm(call, call.role.firm)
    return service_page(call, form, access_area.give_consent, "Saved.", "firm")
