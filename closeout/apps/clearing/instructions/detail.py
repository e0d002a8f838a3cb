"""What one instruction does. A firm sees only the lines of its own accounts."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple
from uuid import UUID

from pydantic import Field

from closeout.apps.clearing import access, hours
from closeout.apps.clearing.book import contracts
from closeout.apps.clearing.book.margin import positions_of, prices_of
from closeout.apps.clearing.book.plans import UNNAMED, Cash, Opening, Postponed, books
from closeout.apps.clearing.book.views import PAGE, TradeView, trade_view
from closeout.apps.clearing.instructions import processing
from closeout.apps.clearing.instructions.consents import RECEIVED
from closeout.apps.clearing.instructions.rejections import Rejected
from closeout.apps.clearing.instructions.views import InstructionView, instruction_view
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import AccountBook, CashInstruction, Instruction
from closeout.apps.clearing.post_trade.transfers import GROUNDS
from closeout.apps.clearing.settlement.statement_lines import last_marks
from closeout_core.swaps.settlement import evaluation_prices
from closeout_core.swaps.trade import Trade
from closeout_core.swaps.writers import trades_csv
from closeout_core.values import Amount, Frozen
from members.models import SOURCE, House, Role

Kind = Instruction.Kind
NOT_YET = "To be chosen"


class PartyView(Frozen):
    """A party to an instruction, and whether it has consented."""

    member: str | None = Field(description="None is the clearing house.")
    consented_at: datetime | None
    asks_to_cancel: bool


class CashView(Frozen):
    """A payment that an instruction makes on one account."""

    account: str
    kind: CashInstruction.Kind
    currency: str
    amount: Amount = Field(description="Positive when the account receives it.")
    note: str


class InstructionDetail(InstructionView):
    """An instruction with its parties, and the trades and cash that it moves in your accounts."""

    parties: list[PartyView]
    closes: list[TradeView] = Field(description=f"The first {PAGE}.")
    opens: list[TradeView]
    closed_count: int
    opened_count: int
    cash: list[CashView]
    ground: str = Field(description="Of a transfer, as its member warrants it: 2.7 (5).")
    names_account: bool = Field(description="Whether your consent says which account takes it.")


class InstructionLines(NamedTuple):
    """The positions that an instruction closes and opens, and its cash."""

    closes: list[contracts.Held]
    opens: Sequence[contracts.Held | Opening]
    cash: list[Cash]


def _lines(instruction: Instruction, role: Role, mine: set[int], now: datetime) -> InstructionLines:
    """What it did, or else what it would do as things stand."""
    if instruction.state == Instruction.State.ACCEPTED:
        paid = access.payments_for(role).filter(instruction=instruction)
        return InstructionLines(
            contracts.held(instruction.closed.filter(book__in=mine)),
            contracts.held(instruction.opened.filter(book__in=mine)),
            [Cash(p.book_id, p.kind, p.currency, p.amount, p.note) for p in paid],
        )
    if not instruction.is_open or instruction.kind == Kind.NETTING:
        return InstructionLines([], [], [])
    if instruction.kind == Kind.PORTING:
        ported = AccountBook.objects.get(id=instruction.payload["ported"])
        offered = contracts.held(positions_of(ported))
        return InstructionLines(
            [], [Opening(UNNAMED, each.trade, each.trade.id) for each in offered], []
        )
    try:
        plan = processing.plan_of(instruction, hours.booking_day(instruction.house, now))
    except (Rejected, Postponed):
        return InstructionLines([], [], [])
    if role.for_house or instruction.parties.filter(member=role.member, consented_at=None).exists():
        mine = mine | {UNNAMED}
    return InstructionLines(
        [each for each in plan.closes if each.book_id in mine],
        [each for each in plan.opens if each.book_id in mine],
        [each for each in plan.cash if each.book_id in mine],
    )


def _latest_prices(house: House, trades: list[Trade]) -> list[Decimal]:
    """The trades' latest prices, so that whoever consents knows what the next run will ask."""
    data = market_data.for_margin(house)
    try:
        return (
            evaluation_prices(trades, prices_of(data).market, data.as_of) if data and trades else []
        )
    except ValueError:
        return []


def _settled_prices(closes: list[contracts.Held]) -> dict[int, Decimal]:
    """What the next run takes back. A position that has been in no run has none."""
    marks = (last_marks(book_id) for book_id in {each.book_id for each in closes})
    return {position: mark.value for own in marks for position, mark in own.items()}


def instruction_detail(role: Role, instruction_id: UUID, now: datetime) -> InstructionDetail:
    instruction = access.instruction_for(role, instruction_id)
    visible = books().none() if role.kind == SOURCE else access.books_for(role)
    names = {book.id: str(book) for book in visible}
    closes, opens, cash = (
        _lines(instruction, role, set(names), now) if names or role.for_firm else ([], [], [])
    )
    parties = instruction.parties.select_related("member")
    if role.for_firm and (
        instruction.kind in (Kind.COMPRESSION, Kind.INDEX) or instruction.package
    ):
        parties = parties.filter(member=role.firm)

    def shown(line: contracts.Held | Opening, value: Decimal | None = None) -> TradeView:
        account, position = names.get(line.book_id, NOT_YET), getattr(line, "id", None)
        return trade_view(line.trade, account, line.reference, position, value)

    offered = [each.trade for each in opens[:PAGE]] if instruction.is_open else []
    prices = _latest_prices(instruction.house, offered)
    settled = _settled_prices(closes[:PAGE] if instruction.is_open else [])
    view = instruction_view(instruction, role)
    return InstructionDetail(
        **dict(view),
        parties=[
            PartyView(
                member=party.member.code if party.member else None,
                consented_at=party.consented_at,
                asks_to_cancel=party.wants_out,
            )
            for party in parties
        ],
        closes=[shown(each, settled.get(each.id)) for each in closes[:PAGE]],
        opens=[shown(*each) for each in zip_longest(opens[:PAGE], prices)],
        closed_count=len(closes),
        opened_count=len(opens),
        cash=[
            CashView(account=names.get(book, NOT_YET), kind=k, currency=c, amount=a, note=note)
            for book, k, c, a, note in cash
            if a
        ],
        ground=GROUNDS.get(instruction.payload.get("terms", {}).get("ground"), ""),
        names_account=view.needs_my_consent and instruction.kind in RECEIVED,
    )


def opened_file(role: Role, instruction_id: UUID, now: datetime) -> bytes:
    """The trades that it brings, so that a receiver can price them before it consents."""
    instruction = access.instruction_for(role, instruction_id)
    mine = set(access.books_for(role).values_list("id", flat=True))
    opens = _lines(instruction, role, mine, now).opens
    trades: list[Trade] = [
        each.trade if isinstance(each, contracts.Held) else each.trade._replace(id=f"NEW-{number}")
        for number, each in enumerate(opens, 1)
    ]
    return trades_csv(trades)
