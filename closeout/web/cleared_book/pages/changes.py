"""The pages that change positions. Each gives an instruction, and then shows it."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from closeout.apps.clearing.access import book_for
from closeout.apps.clearing.book.views import position_view
from closeout.apps.clearing.instructions.lifecycle import ACTING
from closeout.apps.clearing.models import Instruction
from closeout.apps.clearing.post_trade import (
    compression,
    early_termination,
    netting,
    splits,
    transfers,
)
from closeout.apps.portfolio.hand_over import HandOver, HandOverTrades
from closeout.callers.calls import Call
from closeout.callers.clearing_inputs import CompressionProposal, contents
from closeout.web.cleared_book.forms import changes, house
from closeout.web.common.forms import ActionForm
from closeout.web.common.pages import FORM, done, form_page, page, proposed
from closeout.workflows import porting
from closeout_core.money import written
from members.defaults.access import default_for
from members.models import OPERATOR

Request = Callable[..., Instruction | None]


def _page(
    call: Call, form: ActionForm, request: Request, subject: int | str, title: str, back: str
) -> HttpResponse:
    def act(wanted: Any) -> HttpResponse:
        given = request(call.role, subject, wanted, call.now)
        return redirect("clearing-instruction", given.id) if given else done(call, "Saved.", back)

    return form_page(call, form, act, back, title=title)


def _of_account(
    call: Call, form: ActionForm, request: Request, account_id: int, verb: str
) -> HttpResponse:
    title = f"{verb} {book_for(call.role, account_id)}"
    return _page(
        call, form, request, account_id, title, reverse("clearing-account", args=[account_id])
    )


def _of_position(
    call: Call, form: ActionForm, request: Request, position: str, verb: str
) -> HttpResponse:
    trade = position_view(call.role, position)
    title = f"{verb} {trade.position}, {trade.product} on {written(trade.notional, trade.currency)}"
    if trade.value is not None:
        form.intro += f" The last run priced it at {written(trade.value, trade.value_currency)}."
    return _page(
        call, form, request, position, title, reverse("clearing-position", args=[position])
    )


@page(*ACTING, methods=FORM)
def transfer(call: Call, account_id: int) -> HttpResponse:
    form = changes.TransferForm(call, account_id)
    return _of_account(call, form, transfers.request, account_id, "Transfer trades from")


@page(*ACTING, methods=FORM)
def net(call: Call, account_id: int) -> HttpResponse:
    return _of_account(
        call, changes.NettingForm(call, account_id), netting.designate, account_id, "Net trades in"
    )


@page(OPERATOR, methods=FORM)
def port(call: Call, account_id: int) -> HttpResponse:
    return _of_account(call, house.PortingForm(call), porting.request, account_id, "Port")


@page(*ACTING, methods=FORM)
def split(call: Call, position: str) -> HttpResponse:
    return _of_position(call, changes.SplitForm(call), splits.request, position, "Split")


@page(OPERATOR, *ACTING, methods=FORM)
def terminate(call: Call, position: str) -> HttpResponse:
    form = changes.TerminationForm(call)
    return _of_position(call, form, early_termination.request, position, "Terminate")


@page(OPERATOR, methods=FORM)
def compress(call: Call) -> HttpResponse:
    def act(proposal: CompressionProposal) -> HttpResponse:
        given = compression.propose(call.role, proposal, contents(proposal.files), call.now)
        return redirect("clearing-instruction", given.id)

    return form_page(call, house.CompressionForm(call), act, reverse("clearing-instructions"))


@page(OPERATOR, methods=FORM)
def hand_over(call: Call, default_id: int) -> HttpResponse:
    def act(given: HandOver) -> HttpResponse:
        return proposed(call, HandOverTrades(default).propose(call.role, given, call.now))

    default, back = default_for(call.role, default_id), reverse("portfolio", args=[default_id])
    return form_page(call, house.HandOverForm(call, default), act, back)
