"""The pages of the cleared book's accounts."""

from django.http import HttpResponse
from django.urls import reverse

from closeout.apps.clearing.access import READERS, book_for
from closeout.apps.clearing.book import accounts, views
from closeout.apps.clearing.instructions.lifecycle import ACTING
from closeout.callers.calls import Call, attachment
from closeout.web.cleared_book.forms import house as forms
from closeout.web.cleared_book.steps import steps
from closeout.web.common.money_steps import taken
from closeout.web.common.pages import FORM, done, form_page, page, show
from closeout.workflows.money.collateral import MoveCollateral
from closeout_core.money import written
from members.models import OPERATOR


@page(*READERS)
def accounts_page(call: Call) -> HttpResponse:
    listed = views.account_views(call.role)
    expected = steps(call.role, call.now)
    return show(call, "cleared_book/accounts", accounts=listed, steps=expected)


@page(OPERATOR, methods=FORM)
def open_account(call: Call) -> HttpResponse:
    def act(wanted: accounts.NewBook) -> HttpResponse:
        book = accounts.open_book(call.role, wanted, call.now)
        return done(call, "The account is open.", "clearing-account", book.id)

    return form_page(call, forms.AccountForm(call), act, reverse("clearing"))


@page(*READERS)
def account_page(call: Call, account_id: int) -> HttpResponse:
    search = call.request.GET.get("search", "")
    positions = views.position_views(call.role, account_id, call.text("after"), search)
    account = views.account_detail(call.role, account_id)
    return show(
        call,
        "cleared_book/account",
        account=account,
        overdue=bool(account.call_due_at and account.call_due_at <= call.now),
        trades=positions,
        search=search,
        last=positions[-1].position if len(positions) == views.PAGE else None,
        acts=call.role.kind in ACTING,
    )


@page(OPERATOR, methods=FORM)
def collateral(call: Call, account_id: int) -> HttpResponse:
    def act(move: accounts.CollateralMove) -> HttpResponse:
        outcome = MoveCollateral(book).take(call.role, move, call.now)
        said = "The collateral is recorded."
        known = "Nothing was added: that reference is on record already, with this amount."
        return taken(call, outcome, said, "clearing-account", account_id, unchanged=known)

    book, form = book_for(call.role, account_id), forms.CollateralForm(call)
    needs = f"its Margin Requirement is {written(book.requirement)}"
    form.intro = f"The account holds {written(book.collateral)}, and {needs}."
    back = reverse("clearing-account", args=[account_id])
    return form_page(call, form, act, back, title=f"Collateral of {book}")


@page(*READERS)
def trades_file(call: Call, account_id: int) -> HttpResponse:
    content = views.positions_file(call.role, account_id)
    return attachment(call, f"positions-{account_id}.csv", content, "text/csv")


@page(*READERS)
def position_page(call: Call, position: str) -> HttpResponse:
    trade = views.position_view(call.role, position)
    return show(call, "cleared_book/position", trade=trade, acts=call.role.kind in ACTING)
