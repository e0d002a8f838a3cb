"""A Trade Amendment: one trade becomes several in the same account, by 2.7.4."""

from datetime import date, datetime

from pydantic import Field

from closeout.apps.clearing import access
from closeout.apps.clearing.book.plans import Opening, Plan, barred, books
from closeout.apps.clearing.instructions import lifecycle, processing
from closeout.apps.clearing.instructions.lifecycle import ACTING
from closeout.apps.clearing.instructions.rejections import refuse
from closeout.apps.clearing.models import Instruction
from closeout.apps.clearing.post_trade import position_parts
from closeout.apps.clearing.post_trade.position_parts import Part
from closeout_core.swaps import changes
from closeout_core.values import Faults, Frozen, Name, Size
from journal.locks import change, locked
from members.models import Role


class Piece(Frozen):
    """One of the trades that a position is split into."""

    notional: Size
    reference: Name = Field("", description="By default, that of the trade.")


class Split(Frozen):
    """The trades that a position is split into. Their notionals add up to its own."""

    pieces: tuple[Piece, ...] = Field(min_length=1, max_length=200)


def request(by: Role, position: str, wanted: Split, now: datetime) -> Instruction:
    by.require(*ACTING)
    position_id = access.position_for(by, position).id
    [(held, trade, _)] = position_parts.picked(by, [Part(position=position_id)], "")
    try:
        changes.split(trade, [piece.notional for piece in wanted.pieces])
    except ValueError as error:
        raise Faults([("pieces", str(error))]) from None
    title = f"{trade.id} into {len(wanted.pieces)}"
    fields = {"payload": {"position": held.id, "terms": wanted.model_dump(mode="json")}}
    with change():
        house, kind, times = (
            locked(by.house),
            Instruction.Kind.SPLIT,
            lifecycle.in_hours(by.house, now),
        )
        given = lifecycle.give(house, by, kind, title, {by.firm: True}, now, **fields, **times)
    return processing.start(given, now)


def plan(instruction: Instruction, day: date) -> Plan:
    pieces = Split.model_validate(instruction.payload["terms"]).pieces
    [held] = position_parts.still_open([instruction.payload["position"]], "2.7.4")
    refuse(barred(books().get(id=held.book_id), day, set()))
    trades = changes.split(held.trade, [piece.notional for piece in pieces])
    opens = [
        Opening(held.book_id, trade, piece.reference or held.reference)
        for trade, piece in zip(trades, pieces, strict=True)
    ]
    return Plan(instruction, [held], opens, margin_clause="1.2.6(1)", unless_no_worse=True)
