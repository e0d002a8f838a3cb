"""The API for the fund's accounts and its ledger."""

from typing import Annotated

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter
from pydantic import Field, RootModel

from closeout.api.framework import Section, route
from closeout.apps.fund.accounts import Accounts, TrialBalance, accounts, trial_balance
from closeout.apps.fund.movement_proposals import PostMovement, ReversePosting
from closeout.apps.ledger.movement_kinds import Movement
from closeout.apps.ledger.movements import ReleaseRequest, posting_for, request_release
from closeout.apps.ledger.postings import PostingView, member_for, posting_views
from closeout.callers.calls import Call
from closeout.callers.downloads import ledger_file
from members.defaults.proposals import ProposalView, Reasoned, proposal_view
from members.models import COORDINATORS, FIRM, HOUSE

endpoint = Section("fund")

MEMBER = OpenApiParameter("member", str, description="A member's code.")
PAGE = OpenApiParameter("page", int, description="From 1, of 50 postings each.")


class NewMovement(RootModel[Annotated[Movement, Field(discriminator="kind")]]):
    """A movement to post to the ledger. Its `kind` says which."""


@endpoint("GET", *HOUSE, *FIRM)
def get_fund(call: Call) -> Accounts:
    """The default fund today, with every account that you may see"""
    return accounts(call.role, call.now)


@endpoint("GET", *HOUSE, *FIRM, parameters=[MEMBER, PAGE])
def list_postings(call: Call) -> list[PostingView]:
    """The fund's ledger, newest first. A firm sees only its own lines"""
    member = member_for(call.role, code) if (code := call.text("member")) else None
    return posting_views(call.role, member, call.number("page") or 1)


@endpoint.proposing
def propose_movement(call: Call, body: NewMovement) -> ProposalView:
    """Propose a requirement, a payment, a release or a change to the house's own resources"""
    return proposal_view(PostMovement(call.role.house).propose(call.role, body.root, call.now))


@endpoint.proposing
def propose_reversal(call: Call, posting_id: int, body: Reasoned) -> ProposalView:
    """Propose to correct a posting by reversing it"""
    return proposal_view(
        ReversePosting(posting_for(call.role, posting_id)).propose(call.role, body, call.now)
    )


@endpoint("GET", *HOUSE, *FIRM)
def download_ledger(call: Call) -> HttpResponse:
    """Every line that you may see, as XLSX"""
    return ledger_file(call)


@endpoint("GET", *HOUSE)
def get_trial_balance(call: Call) -> TrialBalance:
    """The total of each account of the fund's ledger"""
    return trial_balance(call.role)


@endpoint("POST", *COORDINATORS)
def ask_for_release(call: Call, body: ReleaseRequest) -> None:
    """Ask for your excess to be released"""
    request_release(call.role, body, call.now)


routes = [
    route("fund/", "fund", get_fund),
    route("fund/postings/", "postings", list_postings),
    route("fund/movements/", "movements", propose_movement),
    route("fund/postings/<int:posting_id>/reversal/", "reverse-posting", propose_reversal),
    route("fund/ledger.xlsx", "ledger-file", download_ledger),
    route("fund/trial-balance/", "trial-balance", get_trial_balance),
    route("fund/release-request/", "request-release", ask_for_release),
]
