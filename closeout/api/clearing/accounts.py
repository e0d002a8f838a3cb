"""The API for the cleared book's accounts."""

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter

from closeout.api.framework import Section, route
from closeout.api.money import answer
from closeout.apps.clearing.access import READERS, book_for
from closeout.apps.clearing.book import accounts, views
from closeout.callers.calls import Call, attachment
from closeout.workflows.money.collateral import MoveCollateral
from members.defaults.proposals import ProposalView
from members.models import OPERATOR

endpoint = Section("clearing")

ACCOUNT = "clearing/accounts/<int:account_id>/"
POSITION = "clearing/positions/<str:position>/"
PAGING = [
    OpenApiParameter("after", str, description="The last position of the page before."),
    OpenApiParameter("search", str, description="Part of a reference, or a position."),
]


@endpoint("GET", *READERS)
def list_cleared_accounts(call: Call) -> list[views.AccountView]:
    """Accounts in the cleared book, with their margin and collateral"""
    return views.account_views(call.role)


@endpoint("POST", OPERATOR, status=201)
def open_cleared_account(call: Call, body: accounts.NewBook) -> views.AccountDetail:
    """Open a member's own or client account in the cleared book"""
    return views.account_detail(call.role, accounts.open_book(call.role, body, call.now).id)


@endpoint("GET", *READERS)
def get_cleared_account(call: Call, account_id: int) -> views.AccountDetail:
    """An account, with the latest moves of its collateral"""
    return views.account_detail(call.role, account_id)


@endpoint("POST", OPERATOR)
def move_collateral(
    call: Call, account_id: int, body: accounts.CollateralMove
) -> views.AccountDetail | ProposalView:
    """Record collateral that was delivered, or return what is not needed"""
    outcome = MoveCollateral(book_for(call.role, account_id)).take(call.role, body, call.now)
    return answer(outcome, lambda _: views.account_detail(call.role, account_id))


@endpoint("GET", *READERS, parameters=PAGING)
def list_positions(call: Call, account_id: int) -> list[views.TradeView]:
    """An account's open positions, a hundred at a time"""
    search = call.request.GET.get("search", "")
    return views.position_views(call.role, account_id, call.text("after"), search)


@endpoint("GET", *READERS)
def download_positions(call: Call, account_id: int) -> HttpResponse:
    """All of an account's open positions, as a trade table"""
    content = views.positions_file(call.role, account_id)
    return attachment(call, f"positions-{account_id}.csv", content, "text/csv")


@endpoint("GET", *READERS)
def get_position(call: Call, position: str) -> views.PositionView:
    """A position, with the working of its last settlement"""
    return views.position_view(call.role, position)


routes = [
    route("clearing/accounts/", "clearing-accounts", list_cleared_accounts, open_cleared_account),
    route(ACCOUNT, "clearing-account", get_cleared_account),
    route(ACCOUNT + "collateral/", "clearing-collateral", move_collateral),
    route(ACCOUNT + "positions/", "clearing-positions", list_positions),
    route(ACCOUNT + "trades/", "clearing-trades", download_positions),
    route(POSITION, "clearing-position", get_position),
]
