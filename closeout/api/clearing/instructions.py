"""The API for instructions that change the cleared book."""

from uuid import UUID

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter

from closeout.api.clearing.accounts import ACCOUNT, POSITION
from closeout.api.framework import Section, route
from closeout.apps.clearing.access import READERS
from closeout.apps.clearing.instructions import consents, views
from closeout.apps.clearing.instructions.detail import (
    InstructionDetail,
    instruction_detail,
    opened_file,
)
from closeout.apps.clearing.instructions.lifecycle import ACTING
from closeout.apps.clearing.instructions.views import InstructionView, instruction_view
from closeout.apps.clearing.novation import trade_records
from closeout.apps.clearing.post_trade import (
    compression,
    early_termination,
    netting,
    splits,
    transfers,
)
from closeout.apps.portfolio.hand_over import HandOver, HandOverTrades
from closeout.callers.calls import Call, attachment
from closeout.callers.clearing_inputs import CompressionProposal, contents
from closeout.workflows import porting
from members.defaults.access import default_for
from members.defaults.proposals import ProposalView, proposal_view
from members.models import OPERATOR, SOURCE

endpoint = Section("clearing")

ONE = "clearing/instructions/<uuid:instruction_id>/"
LISTING = [
    OpenApiParameter("page", int, description="From 0, a hundred at a time, newest first."),
    OpenApiParameter("open", int, description="1 for those that have not ended."),
]


@endpoint("POST", SOURCE)
def submit_trades(call: Call, body: trade_records.Submission) -> list[views.RecordView]:
    """Submit FpML for novation, and get each trade's answer
    Sending a trade again repeats its answer, unless it was rejected: then it is tried anew.
    """
    return [
        views.record_view(r, call.role) for r in trade_records.submit(call.role, body, call.now)
    ]


@endpoint("GET", *READERS, SOURCE, parameters=LISTING)
def list_instructions(call: Call) -> list[InstructionView]:
    """Novations and changes to the book, with their state"""
    page, only_open = call.number("page") or 0, bool(call.number("open"))
    return views.instruction_views(call.role, page, only_open=only_open)


@endpoint("GET", *READERS, SOURCE)
def get_instruction(call: Call, instruction_id: UUID) -> InstructionDetail:
    """An instruction, with what it does to the caller's accounts"""
    return instruction_detail(call.role, instruction_id, call.now)


@endpoint("GET", *READERS)
def download_instruction_trades(call: Call, instruction_id: UUID) -> HttpResponse:
    """The trades that it brings into the caller's accounts, as a trade table"""
    content = opened_file(call.role, instruction_id, call.now)
    return attachment(call, "trades.csv", content, "text/csv")


@endpoint("POST", OPERATOR, *ACTING)
def accept_instruction(
    call: Call, instruction_id: UUID, body: consents.Agreement
) -> InstructionView:
    """Accept a client's trade, a transfer, a termination, a compression or a ported account"""
    return instruction_view(consents.agree(call.role, instruction_id, body, call.now), call.role)


@endpoint("POST", OPERATOR, *ACTING)
def withdraw_instruction(
    call: Call, instruction_id: UUID, body: consents.Withdrawal
) -> InstructionView:
    """Decline or cancel it. What another party has agreed to is cancelled once it asks too"""
    ended = consents.withdraw(call.role, instruction_id, body, call.now)
    return instruction_view(ended, call.role)


@endpoint("POST", *ACTING, status=201)
def transfer_trades(call: Call, account_id: int, body: transfers.Transfer) -> InstructionView:
    """Transfer trades, parts of them or the whole account; or convert a client's trades"""
    return instruction_view(transfers.request(call.role, account_id, body, call.now), call.role)


@endpoint("POST", *ACTING)
def net_trades(call: Call, account_id: int, body: netting.Designation) -> list[InstructionView]:
    """Net and accumulate an account's trades, now or also every day"""
    given = netting.designate(call.role, account_id, body, call.now)
    return [instruction_view(given, call.role)] if given else []


@endpoint("POST", *ACTING, status=201)
def split_trade(call: Call, position: str, body: splits.Split) -> InstructionView:
    """Split a trade, or give it another reference"""
    return instruction_view(splits.request(call.role, position, body, call.now), call.role)


@endpoint("POST", OPERATOR, *ACTING, status=201)
def terminate_trade(
    call: Call, position: str, body: early_termination.EarlyTermination
) -> InstructionView:
    """Ask to end a trade early; or, as an operator, end one that was wrongly novated"""
    return instruction_view(
        early_termination.request(call.role, position, body, call.now), call.role
    )


@endpoint("POST", OPERATOR, status=201)
def propose_compression(call: Call, body: CompressionProposal) -> InstructionView:
    """Put a compression proposal to its participants"""
    given = compression.propose(call.role, body, contents(body.files), call.now)
    return instruction_view(given, call.role)


@endpoint("POST", OPERATOR, status=201)
def port_account(call: Call, account_id: int, body: porting.Porting) -> InstructionView:
    """Offer a defaulter's client account to another member"""
    return instruction_view(porting.request(call.role, account_id, body, call.now), call.role)


@endpoint("POST", OPERATOR, status=201)
def propose_hand_over(call: Call, default_id: int, body: HandOver) -> ProposalView:
    """Propose to book a defaulter's trades to the member that took them in an independent trade"""
    default = default_for(call.role, default_id)
    return proposal_view(HandOverTrades(default).propose(call.role, body, call.now))


routes = [
    route("clearing/trades/", "clearing-submit", submit_trades),
    route("clearing/instructions/", "clearing-instructions", list_instructions),
    route(ONE, "clearing-instruction", get_instruction),
    route(ONE + "trades/", "clearing-brought", download_instruction_trades),
    route(ONE + "consent/", "clearing-consent", accept_instruction),
    route(ONE + "withdrawal/", "clearing-withdraw", withdraw_instruction),
    route(ACCOUNT + "transfers/", "clearing-transfer", transfer_trades),
    route(ACCOUNT + "netting/", "clearing-net", net_trades),
    route(ACCOUNT + "porting/", "clearing-port", port_account),
    route(POSITION + "split/", "clearing-split", split_trade),
    route(POSITION + "termination/", "clearing-terminate", terminate_trade),
    route("clearing/compressions/", "clearing-compress", propose_compression),
    route("clearing/defaults/<int:default_id>/hand-over/", "clearing-hand-over", propose_hand_over),
]
