"""The pages that list instructions, show one, and take answers to it."""

from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from closeout.apps.clearing.access import READERS, instruction_for
from closeout.apps.clearing.book.views import PAGE
from closeout.apps.clearing.instructions import consents, views
from closeout.apps.clearing.instructions.detail import instruction_detail, opened_file
from closeout.apps.clearing.instructions.lifecycle import ACTING
from closeout.apps.clearing.models.instructions import OPEN
from closeout.callers.calls import Call, attachment
from closeout.web.cleared_book.forms.changes import AcceptanceForm, InstructionWithdrawalForm
from closeout.web.common.pages import FORM, POST, form_page, page, show
from members.models import OPERATOR, SOURCE


@page(*READERS, SOURCE)
def instructions_page(call: Call) -> HttpResponse:
    number, only_open = call.number("page") or 0, bool(call.number("open"))
    listed = views.instruction_views(call.role, number, only_open=only_open)
    older = number + 1 if len(listed) == PAGE else None
    return show(
        call, "cleared_book/instructions", instructions=listed, older=older, only_open=only_open
    )


@page(*READERS, SOURCE)
def instruction_page(call: Call, instruction_id: UUID) -> HttpResponse:
    detail = instruction_detail(call.role, instruction_id, call.now)
    acts = call.role.kind in (OPERATOR, *ACTING)
    form = AcceptanceForm(call, names_account=detail.names_account)
    is_open = detail.state in OPEN
    return show(
        call, "cleared_book/instruction", instruction=detail, form=form, acts=acts, is_open=is_open
    )


@page(*READERS)
def brought_file(call: Call, instruction_id: UUID) -> HttpResponse:
    content = opened_file(call.role, instruction_id, call.now)
    return attachment(call, "trades.csv", content, "text/csv")


@page(OPERATOR, *ACTING, methods=POST)
def consent(call: Call, instruction_id: UUID) -> HttpResponse:
    def act(given: consents.Agreement) -> HttpResponse:
        consents.agree(call.role, instruction_id, given, call.now)
        return redirect(back)

    instruction = instruction_for(call.role, instruction_id)
    form = AcceptanceForm(
        call, names_account=call.role.for_firm and instruction.kind in consents.RECEIVED
    )
    return form_page(
        call, form, act, back := reverse("clearing-instruction", args=[instruction_id])
    )


@page(OPERATOR, *ACTING, methods=FORM)
def withdraw(call: Call, instruction_id: UUID) -> HttpResponse:
    def act(given: consents.Withdrawal) -> HttpResponse:
        consents.withdraw(call.role, instruction_id, given, call.now)
        return redirect(back)

    seen = views.instruction_view(instruction_for(call.role, instruction_id), call.role)
    back = reverse("clearing-instruction", args=[instruction_id])
    return form_page(call, InstructionWithdrawalForm(call, seen), act, back)
