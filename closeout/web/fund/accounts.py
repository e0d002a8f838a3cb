"""The fund's own pages: all accounts for the clearing house, and its own for a firm."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse

from closeout.apps.fund.accounts import accounts, trial_balance
from closeout.apps.fund.movement_proposals import (
    PostMovement,
    ReversePosting,
    waiting,
)
from closeout.apps.ledger import movements
from closeout.apps.ledger.models import Account
from closeout.apps.ledger.movement_kinds import Movement
from closeout.apps.ledger.movements import posting_for
from closeout.apps.ledger.postings import PAGE, member_for, members_for, posting_views
from closeout.callers.calls import Call
from closeout.callers.downloads import ledger_file
from closeout.reports.control_room.fund_steps import fund_steps
from closeout.web.common import forms
from closeout.web.common.pages import FORM, form_page, page, proposed, service_page, show
from closeout.web.fund.movement_form import MovementForm, movements_on_offer
from members.defaults.access import default_view, defaults_for
from members.defaults.proposals import Reasoned
from members.models import COORDINATORS, FIRM, HOUSE, OPERATOR, Member


class ReversalForm(forms.ReasonForm):
    """The form for reversing a posting."""

    intro = "The posting stays, and its opposite is added. The member reads your reason."
    button = "Propose"


class ReleaseForm(forms.ActionForm):
    """The form with which a firm asks for its excess."""

    model = movements.ReleaseRequest
    title = "Ask for your excess"
    intro = "This replaces any earlier request. Ask for 0 to withdraw it."
    button = "Send the request"

    def __init__(self, call: Call) -> None:
        super().__init__(call, {"member": call.text("member") or call.role.firm.code})
        self.fields = {
            "member": forms.choice("Account", [(m.code, str(m)) for m in members_for(call.role)]),
            "amount": forms.fund_amount("Amount"),
            "note": forms.text("Note", "Say if you want securities, and when.", required=False),
        }


@page(*HOUSE, *FIRM)
def fund(call: Call) -> HttpResponse:
    if call.text("file"):
        return ledger_file(call)
    if call.role.for_house and not call.text("member"):
        known = accounts(call.role, call.now)
        steps = list(fund_steps(known.accounts, waiting(call.role)))
        return show(call, "fund/fund", fund=known, steps=steps)
    member = member_for(call.role, call.text("member") or call.role.firm.code)
    known = accounts(call.role, call.now, member)
    return show(
        call,
        "fund/account",
        fund=known,
        account=known.accounts[0],
        kinds=movements_on_offer(known.accounts[0]),
        firms=[] if call.role.for_house else [(m.code, str(m)) for m in members_for(call.role)],
        defaults=[default_view(default) for default in defaults_for(call.role)],
        **_postings(call, member),
    )


@page(*HOUSE)
def ledger(call: Call) -> HttpResponse:
    return show(call, "fund/ledger", trial=trial_balance(call.role), **_postings(call, None))


def _postings(call: Call, member: Member | None) -> dict[str, Any]:
    number = call.number("page") or 1
    postings = posting_views(call.role, member, number)
    columns = {
        "Contribution and excess": [Account.CONTRIBUTION, Account.EXCESS],
        "Delivered for a default": [Account.FURTHER, Account.INDEMNITY],
        **({} if member else {"Own resources": [Account.DEDICATED, Account.SSITG]}),
    }
    rows = [
        (posting, [(name, posting.change_in(*each)) for name, each in columns.items()])
        for posting in postings
    ]
    return {"postings": rows, "older": number + 1 if len(postings) == PAGE else None}


@page(OPERATOR, methods=FORM)
def new_movement(call: Call, movement: str) -> HttpResponse:
    def act(new: Movement) -> HttpResponse:
        return proposed(call, PostMovement(call.role.house).propose(call.role, new, call.now))

    back = reverse("fund", query={"member": code} if (code := call.text("member")) else None)
    return form_page(call, MovementForm(call, movement), act, back)


@page(OPERATOR, methods=FORM)
def reverse_posting(call: Call, posting_id: int) -> HttpResponse:
    posting = movements.posting_for(call.role, posting_id)

    def act(why: Reasoned) -> HttpResponse:
        return proposed(
            call,
            ReversePosting(posting_for(call.role, posting_id)).propose(call.role, why, call.now),
        )

    title = f"Reverse: {posting.text}"
    return form_page(call, ReversalForm(call), act, reverse("ledger"), title=title)


@page(*COORDINATORS, methods=FORM)
def request_release(call: Call) -> HttpResponse:
    message = "The clearing house has your request."
    return service_page(call, ReleaseForm(call), movements.request_release, message, "fund")
