from collections.abc import Callable
from itertools import zip_longest

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from pydantic import ValidationError

from closeout.apps.portfolio import hedges, uploads, valuations, views
from closeout.apps.portfolio.models import Task
from closeout.apps.portfolio.tasks import task_for, task_view
from closeout.callers.calls import Call, attachment
from closeout.reports.control_room import alerts
from closeout.web.common.forms import ActionForm
from closeout.web.common.pages import FORM, POST, done, form_page, page, proposed, show
from closeout.web.operators.forms import portfolio as forms
from closeout.web.operators.forms.auctions import OpenHedgingForm
from closeout.workflows import announce
from closeout_core.values import Faults
from members.defaults.access import default_for, default_view
from members.defaults.models import Default
from members.models import HOUSE, OPERATOR

LINE = ("curve", "tenor", "side", "notional")


@page(*HOUSE)
def portfolio_page(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    view = views.portfolio_view(call.role, default)
    running = any(task.state == Task.State.RUNNING for task in view.tasks)
    return show(
        call,
        "operators/portfolio",
        default=default_view(default),
        book=view,
        running=running,
        warnings=list(alerts.stale_market(default, call.now)),
    )


def _start_page(
    call: Call, default: Default, form: ActionForm, start: Callable[..., Task]
) -> HttpResponse:
    def act(given: object) -> HttpResponse:
        return redirect("task", start(call.role, default, given, call.now).id)

    return form_page(call, form, act, reverse("portfolio", args=[default.id]))


@page(OPERATOR, methods=FORM)
def upload_trades(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    return _start_page(call, default, forms.TradesForm(call, default), uploads.upload_trades)


@page(OPERATOR, methods=FORM)
def upload_market(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    return _start_page(call, default, forms.MarketForm(call), uploads.upload_market)


@page(OPERATOR, methods=FORM)
def margin_settings(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    return _start_page(call, default, forms.MarginForm(call, default), valuations.start_valuation)


@page(*HOUSE)
def task_page(call: Call, task_id: int) -> HttpResponse:
    task = task_for(call.role, task_id)
    if task.state == Task.State.DONE and task.kind in (Task.Kind.VALUE, Task.Kind.BOOK):
        return redirect("portfolio", task.default_id)
    if task.state == Task.State.DONE and task.kind == Task.Kind.UNIT:
        return redirect("proposal", task.output["proposal"])
    if task.kind == Task.Kind.HEDGE and task.state != Task.State.RUNNING:
        return _hedge_page(call, task, task.output.get("lines") or task.input["lines"] or [])
    waiting = task.lots.filter(accepted_at=None).exists()
    default = default_view(task.default)
    return show(call, "operators/task", default=default, task=task_view(task), waiting=waiting)


def _hedge_page(call: Call, task: Task, lines: list[dict[str, str]], *faults: str) -> HttpResponse:
    return show(
        call,
        "operators/hedge",
        400 if faults else 200,
        default=default_view(task.default),
        task=task_view(task),
        wanted=task.input,
        lines=[*lines, {}, {}],
        faults=faults or task.faults,
    )


@page(OPERATOR, methods=POST)
def work_out_hedge(call: Call, default_id: int) -> HttpResponse:
    default, posted = default_for(call.role, default_id), call.request.POST
    rows = zip_longest(*(posted.getlist(column) for column in LINE), fillvalue="")
    lines = [dict(zip(LINE, map(str.strip, row), strict=True)) for row in rows if row[3].strip()]
    given = {"group": posted.get("group"), "currency": posted.get("currency")}
    earlier = call.number("edits")
    try:
        wanted = hedges.NewHedge.model_validate(given | {"lines": lines if earlier else None})
    except ValidationError as error:
        if earlier is None:
            raise Faults.of(error) from None
        return _hedge_page(call, task_for(call.role, earlier), lines, *Faults.of(error).lines())
    return redirect("task", hedges.start_hedge(call.role, default, wanted, call.now).id)


@page(OPERATOR, methods=FORM)
def auction_hedge(call: Call, task_id: int) -> HttpResponse:
    task = task_for(call.role, task_id, Task.Kind.HEDGE)
    form = OpenHedgingForm(call, task.default, task.input["group"], task.input["currency"])
    return form_page(
        call,
        form,
        lambda terms: proposed(
            call, announce.propose_hedge_auction(call.role, task, terms, call.now)
        ),
        reverse("task", args=[task_id]),
    )


@page(OPERATOR, methods=POST)
def accept_trades(call: Call, task_id: int) -> HttpResponse:
    task = task_for(call.role, task_id, Task.Kind.TRADES)
    uploads.accept_trades(call.role, task, call.now)
    return done(call, "The trades are in the book.", "portfolio", task.default_id)


@page(OPERATOR, methods=POST)
def remove_lot(call: Call, default_id: int, lot_id: int) -> HttpResponse:
    uploads.remove_lot(call.role, default_for(call.role, default_id), lot_id, call.now)
    return done(call, "The trades are out of the book.", "portfolio", default_id)


@page(*HOUSE)
def lot_file(call: Call, default_id: int, lot_id: int) -> HttpResponse:
    content = views.lot_file(call.role, default_for(call.role, default_id), lot_id)
    return attachment(call, f"lot-{lot_id}.csv", content, "text/csv")


@page(*HOUSE)
def values_file(call: Call, default_id: int) -> HttpResponse:
    content = views.values_file(call.role, default_for(call.role, default_id))
    return attachment(call, "values.csv", content, "text/csv")
