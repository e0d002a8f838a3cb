"""Hedging Auction Participants, for the house."""

from typing import Any

from django.http import HttpResponse

from auctions.terms import PRODUCTS
from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.edit_forms import EditForm
from closeout.web.common.pages import FORM, POST, done, page, service_page, show
from closeout_core.rulebook.case_checks import CURRENCIES
from hedging import participants, surveys
from hedging.guidance import guidance
from members.appointments import appointment_views
from members.models import HOUSE, OPERATOR, House


class ScopeForm(EditForm[House]):
    """A firm's scope in a group, which replaces its earlier one."""

    group = forms.choice("Liquidation group", [])
    currencies = forms.several("Currencies", zip(CURRENCIES, CURRENCIES, strict=True))
    products = forms.several("Products", zip(PRODUCTS, PRODUCTS, strict=True))

    def __init__(self, call: Call, initial: dict[str, Any] | None = None) -> None:
        super().__init__(call, call.role.house, {"products": list(PRODUCTS)} | (initial or {}))
        self.fields["group"] = forms.choice("Liquidation group", choices.groups(call.role.house))

    def in_force(self, row: House) -> dict[str, str]:
        return {
            _scope_of(each.member, each.group): f"{', '.join(each.products)} in "
            f"{', '.join(each.currencies)}"
            for each in sorted(
                participants.participation_views(self.role), key=lambda each: each.id
            )
        }

    def signatory(self) -> str:
        return str(self.cleaned_data.get("member"))

    def would_replace(self, name: str) -> bool:
        return name == _scope_of(self.signatory(), self.cleaned_data.get("group", ""))


def _scope_of(member: str, group: str) -> str:
    return f"The scope of {member} in {group}"


class AppointeeForm(ScopeForm):
    """The form for appointing a Hedging Auction Participant."""

    model = participants.NewAppointee
    title = "Appoint a Hedging Auction Participant"
    intro = "Firms are appointed in order of their own cleared volume, and never during a default."
    button = "Appoint"
    passed_over = forms.long_text("Why firms of higher rank are passed over", required=False)

    def __init__(self, call: Call) -> None:
        super().__init__(call, call.request.GET.dict())
        firm = forms.choice("Member", choices.firms(call.role.house))
        self.fields = {"member": firm, **self.fields}


@page(*HOUSE)
def participants_page(call: Call) -> HttpResponse:
    role = call.role
    groups = [group.code for group in role.house.groups.all()]
    return show(
        call,
        "membership/participants",
        participations=participants.participation_views(role),
        candidates=[(code, participants.candidates(role, code, call.now)) for code in groups],
        surveys=[surveys.survey_view(role, each, call.now) for each in surveys.surveys_for(role)],
        appointments=appointment_views(role),
        barred=role.house.defaults.filter(finished_at=None).exists(),
    )


@page(*HOUSE)
def guidance_page(call: Call) -> HttpResponse:
    group, currency = (call.text(name) for name in ("group", "currency"))
    found = guidance(call.role, group, currency, call.amount("dv01"))
    return show(call, "membership/guidance", guidance=found, group=group, currency=currency)


@page(OPERATOR, methods=FORM)
def appoint(call: Call) -> HttpResponse:
    form = AppointeeForm(call)
    return service_page(call, form, participants.appoint, "The firm is told.", "participants")


@page(OPERATOR, methods=POST)
def countersign(call: Call, participation_id: int) -> HttpResponse:
    participants.countersign(call.role, participation_id, call.now)
    return done(call, "The agreement is in force.", "participants")


@page(OPERATOR, methods=POST)
def end(call: Call, participation_id: int) -> HttpResponse:
    participants.end(call.role, participation_id, call.now)
    return done(call, "The firm is no longer a participant.", "participants")
