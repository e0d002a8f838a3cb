from typing import Annotated

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter
from pydantic import Field, RootModel

from api.framework import endpoint, route
from fund.accounts import Accounts, TrialBalance, accounts, trial_balance
from ledger import movements
from ledger.movement_kinds import Movement
from ledger.postings import PostingView, member_for, posting_views
from members.models import COORDINATORS, FIRM, HOUSE, OPERATOR
from portal.calls import Call
from treasury.downloads import ledger_file

MEMBER = OpenApiParameter("member", str, description="A member's code.")
PAGE = OpenApiParameter("page", int, description="From 1, of 50 postings each.")


class NewMovement(RootModel[Annotated[Movement, Field(discriminator="kind")]]):
    pass


@endpoint("GET", *HOUSE, *FIRM)
def get_fund(call: Call) -> Accounts:
    """The default fund today, with every account that you may see"""
    return accounts(call.role, call.now)


@endpoint("GET", *HOUSE, *FIRM, parameters=[MEMBER, PAGE])
def list_postings(call: Call) -> list[PostingView]:
    """The fund's ledger, newest first. A firm sees only its own lines"""
    member = member_for(call.role, code) if (code := call.text("member")) else None
    return posting_views(call.role, member, call.number("page") or 1)


@endpoint("POST", OPERATOR, status=201)
def post_movement(call: Call, body: NewMovement) -> movements.Posted:
    """Post a requirement, a payment, a release or a change to the house's own resources"""
    return movements.post_movement(call.role, body.root, call.now)


@endpoint("POST", OPERATOR, status=201)
def reverse_posting(call: Call, posting_id: int, body: movements.Reversal) -> movements.Posted:
    """Correct a posting by reversing it"""
    return movements.reverse_posting(call.role, posting_id, body, call.now)


@endpoint("GET", *HOUSE, *FIRM)
def download_ledger(call: Call) -> HttpResponse:
    """Every line that you may see, as XLSX"""
    return ledger_file(call)


@endpoint("GET", *HOUSE)
def get_trial_balance(call: Call) -> TrialBalance:
    """The total of each account of the fund's ledger"""
    return trial_balance(call.role)


@endpoint("POST", *COORDINATORS)
def request_release(call: Call, body: movements.ReleaseRequest) -> None:
    """Ask for your excess to be released"""
    movements.request_release(call.role, body, call.now)


routes = [
    route("fund/", "fund", get_fund),
    route("fund/postings/", "postings", list_postings, post_movement),
    route("fund/postings/<int:posting_id>/reversal/", "reverse-posting", reverse_posting),
    route("fund/ledger.xlsx", "ledger-file", download_ledger),
    route("fund/trial-balance/", "trial-balance", get_trial_balance),
    route("fund/release-request/", "request-release", request_release),
]
