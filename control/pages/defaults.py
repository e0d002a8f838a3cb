from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone

from backoffice.steps import urgent_steps
from committee.advice import advice_views
from control import records
from control.approvals import approval_steps
from control.forms import facts
from control.outcomes import results_in_brief
from control.overview import STAGES, overview
from defaults.access import default_for, defaults_for
from defaults.declaration import propose_default
from defaults.proposals import proposals_for
from fund.amendment import facts_of, propose_amendment
from fund.cases import reckon
from fund.recoveries import recovery_in
from members.models import HOUSE, OPERATOR
from office.checklist import checklist
from office.waiting import office_steps
from portal.calls import Call, attachment
from portal.pages import FORM, form_page, page, proposed, show
from rulebook.case_file import write_case


@page(*HOUSE)
def control_room(call: Call) -> HttpResponse:
    role, now = call.role, call.now
    checks = [] if role.house.is_drill else checklist(role, now)
    declarations = proposals_for(role).filter(state="pending", default=None)
    return show(
        call,
        "control/home",
        waiting=[
            *approval_steps(role, declarations, now),
            *urgent_steps(role, now),
            *office_steps(role),
        ],
        defaults=[overview(role, default, now) for default in defaults_for(role)],
        stages=STAGES,
        checks=len(checks),
        to_do=[check for check in checks if not check.done],
        done=[check for check in checks if check.done],
        has_members=role.house.members.exists(),
    )


@page(OPERATOR, methods=FORM)
def declare(call: Call) -> HttpResponse:
    return form_page(
        call,
        facts.DeclarationForm(call, {"date": timezone.localdate(call.now)}),
        lambda declaration: proposed(call, propose_default(call.role, declaration, call.now)),
        reverse("control"),
    )


@page(*HOUSE)
def default_page(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    seen = overview(call.role, default, call.now)
    return show(
        call,
        "control/default",
        overview=seen,
        default=seen.default,
        stages=STAGES,
        recovery=recovery_in(*reckon(default)),
        position=[(name, text.split("; ")) for name, text in seen.facts.summary().items()],
        results=results_in_brief(call.role, default),
        advice=advice_views(call.role, default=default),
    )


@page(OPERATOR, methods=FORM)
def amend(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    return form_page(
        call,
        facts.AmendmentForm(call, facts.as_typed(facts_of(default))),
        lambda changed: proposed(call, propose_amendment(call.role, default, changed, call.now)),
        reverse("default", args=[default_id]),
    )


@page(*HOUSE)
def case_file(call: Call, default_id: int) -> HttpResponse:
    case = records.exported_case(call.role, default_for(call.role, default_id))
    return attachment(call, f"default-{default_id}.json", write_case(case), "application/json")
