"""The pages for positions, for the defaulter's accounts, and for cutting the book into lots."""

from collections.abc import Callable
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from auctions.access import auction_for
from closeout.apps.portfolio import accounts, cutting, mark_uploads, position_uploads
from closeout.apps.portfolio.models import Task
from closeout.apps.portfolio.ported_accounts import PortedAccount, RecordPorting
from closeout.apps.portfolio.tasks import task_for
from closeout.callers import hand_over_files
from closeout.callers.calls import Call, attachment
from closeout.web.common.forms import ActionForm
from closeout.web.common.pages import FORM, done, form_page, page, proposed, show
from closeout.web.operators.forms import lots as forms
from closeout.web.operators.forms.portfolio import MarksForm, PositionsForm
from closeout.web.operators.pages.new_auctions import choose_unit, chosen_unit
from closeout.workflows import announce
from members.defaults.access import default_for, default_view
from members.defaults.models import Default
from members.models import HOUSE, OPERATOR


def _form(
    call: Call,
    default: Default,
    form: ActionForm,
    act: Callable[..., HttpResponse],
    template: str = "form",
) -> HttpResponse:
    return form_page(call, form, act, reverse("portfolio", args=[default.id]), template)


def start_page(
    call: Call, default: Default, form: ActionForm, start: Callable[..., Task]
) -> HttpResponse:
    """A form that starts a task, and then leads to its progress."""

    def act(given: object) -> HttpResponse:
        return redirect("task", start(call.role, default, given, call.now).id)

    return _form(call, default, form, act)


@page(OPERATOR, methods=FORM)
def upload_positions(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    return start_page(
        call, default, PositionsForm(call, default), position_uploads.upload_positions
    )


@page(OPERATOR, methods=FORM)
def upload_figures(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)

    def act(given: mark_uploads.NewMarks) -> HttpResponse:
        taken = mark_uploads.load_marks(call.role, default, given, call.now)
        for note in taken.notes:
            messages.warning(call.request, f"{note[:300]}.")
        count = "1 position has" if taken.positions == 1 else f"{taken.positions:,} positions have"
        return done(call, f"{count} new figures.", "portfolio", default.id)

    return _form(call, default, MarksForm(call, default), act)


@page(*HOUSE)
def figures_file(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    content = mark_uploads.marks_template(call.role, default, call.text("group"))
    return attachment(call, "position-figures.csv", content, "text/csv")


@page(OPERATOR, methods=FORM)
def hedge_positions(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    if (unit := chosen_unit(call, default)) is None:
        return choose_unit(call, default, forms.PositionHedgeForm.title)
    return _form(
        call,
        default,
        forms.PositionHedgeForm(call, default, *unit),
        lambda new: proposed(
            call, announce.propose_position_hedge(call.role, default, new, call.now)
        ),
        "operators/auction_form",
    )


@page(OPERATOR, methods=FORM)
def split_book(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    if (unit := chosen_unit(call, default)) is None:
        return choose_unit(call, default, "Cut the book into lots")
    earlier = None if (number := call.number("edits")) is None else task_for(call.role, number)
    given = earlier.input if earlier and earlier.kind == Task.Kind.SPLIT else {}
    return start_page(
        call, default, forms.SplitForm(call, default, *unit, given), cutting.start_split
    )


def split_again(task: Task) -> str:
    """The address of the form, filled in as it was for this split."""
    query = {"unit": f"{task.input['group']}/{task.input['currency']}", "edits": task.id}
    return reverse("split-book", args=[task.default_id], query=query)


def split_page(call: Call, task: Task) -> HttpResponse:
    return show(
        call,
        "operators/split",
        default=default_view(task.default),
        task_id=task.id,
        wanted=task.input,
        plan=cutting.SplitPlan.model_validate(task.output),
        waiting=cutting.is_waiting(task),
        again=split_again(task),
    )


def _decide(
    call: Call, default_id: int, form: ActionForm, service: Callable[..., None], said: str
) -> HttpResponse:
    default = default_for(call.role, default_id)

    def act(decision: accounts.AccountDecision) -> HttpResponse:
        service(call.role, default, decision, call.now)
        return done(call, f"Account {decision.account} is {said}.", "portfolio", default.id)

    return _form(call, default, form, act)


@page(OPERATOR, methods=FORM)
def release_account(call: Call, default_id: int) -> HttpResponse:
    return _decide(call, default_id, forms.ReleaseForm(call), accounts.release, "released")


@page(OPERATOR, methods=FORM)
def hold_back_account(call: Call, default_id: int) -> HttpResponse:
    return _decide(call, default_id, forms.HoldBackForm(call), accounts.hold_back, "held back")


@page(OPERATOR, methods=FORM)
def record_porting(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)

    def act(ported: PortedAccount) -> HttpResponse:
        return proposed(call, RecordPorting(default).propose(call.role, ported, call.now))

    return _form(call, default, forms.PortedForm(call), act)


@page(*HOUSE)
def booking_file(call: Call, auction_id: UUID) -> HttpResponse:
    return hand_over_files.booking_file(call, auction_for(call.role, auction_id))
