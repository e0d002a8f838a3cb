"""The pages of the defaulter's portfolio: uploads, tasks, margin and hedges."""

from datetime import datetime
from itertools import zip_longest

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from pydantic import ValidationError

from closeout.apps.portfolio import acceptance, hedges, trade_values, uploads, valuations, views
from closeout.apps.portfolio.hedge_checks import check_lines
from closeout.apps.portfolio.models import Task
from closeout.apps.portfolio.settings_checks import check_settings
from closeout.apps.portfolio.tasks import task_for, task_view
from closeout.callers.calls import Call, attachment
from closeout.reports.control_room import alerts
from closeout.web.common.pages import FORM, POST, done, form_page, page, proposed, show
from closeout.web.operators.forms import portfolio as forms
from closeout.web.operators.forms.auctions import OpenHedgingForm
from closeout.web.operators.pages import lots
from closeout.web.operators.pages.lots import start_page
from closeout.web.operators.portfolio_cards import holdings_shown
from closeout.workflows import announce
from closeout.workflows.accept import accept_task
from closeout_core.fault_wording import sentences
from closeout_core.values import Faults
from journal.refusals import NotFound
from members.defaults.access import default_for, default_view
from members.defaults.models import Default
from members.models import HOUSE, OPERATOR, Role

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
        holdings=holdings_shown(view),
        running=running,
        warnings=list(alerts.stale_market(default, call.now)),
    )


@page(OPERATOR, methods=FORM)
def upload_trades(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    return start_page(call, default, forms.TradesForm(call, default), uploads.upload_trades)


@page(OPERATOR, methods=FORM)
def upload_market(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    return start_page(call, default, forms.MarketForm(call), uploads.upload_market)


@page(OPERATOR, methods=FORM)
def margin_settings(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)

    def start(
        by: Role, default: Default, wanted: valuations.WantedValuation, now: datetime
    ) -> Task:
        check_settings(default, wanted)
        return valuations.start_valuation(by, default, wanted, now)

    return start_page(call, default, forms.MarginForm(call, default), start)


@page(*HOUSE)
def task_page(call: Call, task_id: int) -> HttpResponse:
    task = task_for(call.role, task_id)
    if task.state == Task.State.DONE and task.kind in (Task.Kind.VALUE, Task.Kind.BOOK):
        return redirect("portfolio", task.default_id)
    if task.state == Task.State.DONE and task.kind == Task.Kind.UNIT:
        return redirect("proposal", task.output["proposal"])
    if task.kind == Task.Kind.HEDGE and task.state != Task.State.RUNNING:
        return _hedge_page(call, task, _lines_of(task))
    if task.kind == Task.Kind.SPLIT and task.state == Task.State.DONE:
        return lots.split_page(call, task)
    waiting = task.batches.filter(accepted_at=None).exists()
    default = default_view(task.default)
    shown = {"task": task_view(task), "waiting": waiting, "group": task.input.get("group")}
    shown["again"] = lots.split_again(task) if task.kind == Task.Kind.SPLIT else ""
    return show(call, "operators/task", 200, default=default, **shown)


def _lines_of(task: Task) -> list[dict[str, str]]:
    return task.output.get("lines") or task.input["lines"] or []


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
        changed="changed" in call.request.GET,
    )


def _is_worked_out(wanted: hedges.NewHedge, task: Task) -> bool:
    """Whether these are the very swaps that the task has priced."""
    priced = [
        hedges.ParSwap.model_validate({name: line[name] for name in LINE})
        for line in task.output.get("lines", ())
    ]
    return list(wanted.lines or ()) == priced


def _typed_lines(call: Call, earlier: Task) -> list[dict[str, str]]:
    """The hedge's lines as they were typed.

    An emptied notional drops its line. A new line that lacks one is kept, to be refused.
    """
    rows = zip_longest(*(call.request.POST.getlist(column) for column in LINE), fillvalue="")
    typed = [dict(zip(LINE, map(str.strip, row), strict=True)) for row in rows]
    shown = {(line["curve"], line["tenor"]) for line in _lines_of(earlier)} | {("", "")}
    return [
        line for line in typed if line["notional"] or (line["curve"], line["tenor"]) not in shown
    ]


@page(OPERATOR, methods=POST)
def work_out_hedge(call: Call, default_id: int) -> HttpResponse:
    """Start the task that works out a hedge.

    "Auction this hedge" also leads here, so that it knows what its page held.
    """
    default, posted = default_for(call.role, default_id), call.request.POST
    given = {"group": posted.get("group"), "currency": posted.get("currency")}
    number = call.number("edits")
    earlier = None if number is None else task_for(call.role, number)
    if earlier and earlier.kind != Task.Kind.HEDGE:
        raise NotFound("hedge")
    lines = _typed_lines(call, earlier) if earlier else None
    try:
        wanted = hedges.NewHedge.model_validate(given | {"lines": lines})
        check_lines(default.house, wanted)
    except (ValidationError, Faults) as error:
        faults = error if isinstance(error, Faults) else Faults.of(error)
        if earlier is None:
            raise faults from None
        return _hedge_page(call, earlier, lines or [], *sentences(faults))
    to_auction = "auction" in posted
    if earlier and to_auction and _is_worked_out(wanted, earlier):
        return redirect("auction-hedge", earlier.id)
    task = hedges.start_hedge(call.role, default, wanted, call.now)
    return redirect(reverse("task", args=[task.id], query={"changed": 1} if to_auction else None))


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
    task = accept_task(call.role, task_id, call.now)
    said = "The book is cut." if task.kind == Task.Kind.SPLIT else "The trades are in the book."
    return done(call, said, "portfolio", task.default_id)


@page(OPERATOR, methods=POST)
def remove_lot(call: Call, default_id: int, lot_id: int) -> HttpResponse:
    acceptance.remove_upload(call.role, default_for(call.role, default_id), lot_id, call.now)
    return done(call, "The trades are out of the book.", "portfolio", default_id)


@page(*HOUSE)
def lot_file(call: Call, default_id: int, lot_id: int) -> HttpResponse:
    content = views.batch_file(call.role, default_for(call.role, default_id), lot_id)
    return attachment(call, f"upload-{lot_id}.csv", content, "text/csv")


@page(*HOUSE)
def values_file(call: Call, default_id: int) -> HttpResponse:
    content = trade_values.values_file(call.role, default_for(call.role, default_id))
    return attachment(call, "values.csv", content, "text/csv")
