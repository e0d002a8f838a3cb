"""The operators' start page, and the pages of one default."""

from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone

from closeout.apps.committee.advice import advice_views
from closeout.apps.fund.accounts import accounts
from closeout.apps.fund.loss_account.amendment import AmendFacts
from closeout.apps.fund.movement_proposals import waiting
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout.callers.calls import Call, attachment
from closeout.reports.checklist import checklist, recommendations
from closeout.reports.control_room.approvals import approval_steps
from closeout.reports.control_room.fund_steps import account_steps
from closeout.reports.control_room.overview import STAGES, overview
from closeout.reports.journal import records
from closeout.reports.outcomes import results_in_brief
from closeout.web.cleared_book.steps import urgent_steps
from closeout.web.common.pages import FORM, form_page, page, proposed, show
from closeout.web.membership.steps import office_steps
from closeout.web.operators.forms import facts
from closeout.workflows.declare import DeclareDefault
from closeout.workflows.money import operator_notices
from closeout_core.rulebook.case_file import write_case
from members.defaults.access import default_for, defaults_for
from members.defaults.proposals import proposals_for
from members.models import HOUSE, OPERATOR


@page(*HOUSE)
def control_room(call: Call) -> HttpResponse:
    role, now = call.role, call.now
    checks = [] if role.house.is_drill else checklist(role, now)
    declarations = proposals_for(role).filter(state="pending", default=None)
    return show(
        call,
        "operators/home",
        waiting=[
            *approval_steps(role, declarations, now),
            *urgent_steps(role, now),
            *account_steps(accounts(role, now).accounts, waiting(role)),
            *office_steps(role),
        ],
        defaults=[overview(role, default, now) for default in defaults_for(role)],
        stages=STAGES,
        money_notices=operator_notices.unseen(role),
        advised=[each for each in recommendations(role) if checks and not each.done],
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
        lambda declaration: proposed(
            call, DeclareDefault(call.role.house).propose(call.role, declaration, call.now)
        ),
        reverse("control"),
    )


@page(*HOUSE)
def default_page(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    seen = overview(call.role, default, call.now)
    return show(
        call,
        "operators/default",
        overview=seen,
        default=seen.default,
        stages=STAGES,
        recovery=recovery_in(*case_and_result(default)),
        position=[(name, text.split("; ")) for name, text in seen.facts.summary().items()],
        results=results_in_brief(call.role, default),
        advice=advice_views(call.role, default=default),
    )


@page(OPERATOR, methods=FORM)
def amend(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    return form_page(
        call,
        facts.AmendmentForm(call, default),
        lambda changed: proposed(call, AmendFacts(default).propose(call.role, changed, call.now)),
        reverse("default", args=[default_id]),
    )


@page(*HOUSE)
def case_file(call: Call, default_id: int) -> HttpResponse:
    case = records.exported_case(call.role, default_for(call.role, default_id))
    return attachment(call, f"default-{default_id}.json", write_case(case), "application/json")
