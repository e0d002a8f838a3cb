"""Netting and accumulation within one account, by 2.6."""

from datetime import date, datetime

from pydantic import Field

from closeout.apps.clearing import access, hours
from closeout.apps.clearing.book import contracts, margin
from closeout.apps.clearing.book.plans import Opening, Plan, barred, books
from closeout.apps.clearing.book.position_numbers import PositionId
from closeout.apps.clearing.instructions import lifecycle
from closeout.apps.clearing.instructions.lifecycle import ACTING
from closeout.apps.clearing.instructions.rejections import Cause, Rejected, refuse
from closeout.apps.clearing.models import AccountBook, Instruction
from closeout.apps.clearing.post_trade import position_parts
from closeout.apps.clearing.post_trade.position_parts import Part
from closeout_core.swaps import changes
from closeout_core.values import Faults, Frozen
from journal.locks import change, locked
from members.models import House, Role

Level = AccountBook.Netting


class Designation(Frozen):
    """Which of an account's positions to net, how far, and whether to do so every day."""

    level: Level
    positions: tuple[PositionId, ...] = Field((), description="By default, the whole account.")
    daily: bool = Field(False, description="Also net the whole account so after every run.")


def designate(by: Role, book_id: int, wanted: Designation, now: datetime) -> Instruction | None:
    """Ask for an account to be netted. The level "none" only ends the daily netting."""
    by.require(*ACTING)
    book = access.book_for(by, book_id)
    cuts = position_parts.picked(by, [Part(position=n) for n in wanted.positions], "positions")
    if any(each.held.book_id != book.id for each in cuts):
        raise Faults([("positions", "trades of different accounts are not netted (2.6.1 (1))")])
    if book.suspension and wanted.level == Level.NONE:
        raise Faults([("level", "a suspension account is netted every day (2.7.3 (2) (c) (i))")])
    with change():
        locked(by.house)
        if wanted.daily or wanted.level == Level.NONE:
            AccountBook.objects.filter(id=book.id).update(netting=wanted.level)
            by.log(now, "netting.chosen", book.id, account=str(book), level=wanted.level)
        if wanted.level == Level.NONE:
            return None
        return _give(by, book, wanted, now, **lifecycle.in_hours(by.house, now))


def _payload(book: AccountBook, wanted: Designation) -> dict[str, object]:
    return {"book": book.id, "terms": wanted.model_dump(mode="json")}


def _give(
    by: Role | None, book: AccountBook, wanted: Designation, now: datetime, **times: datetime
) -> Instruction:
    title, kind = f"{wanted.level.label.lower()} in {book}", Instruction.Kind.NETTING
    payload, consents = _payload(book, wanted), {book.member: True}
    return lifecycle.give(book.house, by, kind, title, consents, now, payload=payload, **times)


def net_daily(house_id: str, now: datetime) -> None:
    house = House.objects.get(id=house_id)
    for book in books().filter(house=house, estate=None).exclude(netting=Level.NONE):
        wanted = Designation(level=Level(book.netting))
        try:
            plan(Instruction(payload=_payload(book, wanted)), hours.booking_day(house, now))
        except Rejected:
            continue  # Nobody asked today, so nobody need be told that there is nothing to net.
        with change():
            _give(None, book, wanted, now)


def plan(instruction: Instruction, day: date) -> Plan:
    wanted = Designation.model_validate(instruction.payload["terms"])
    book = books().get(id=instruction.payload["book"])
    refuse(barred(book, day, set()))
    if wanted.positions:
        held = position_parts.still_open(wanted.positions, "2.6.1(3)")
    else:
        held = contracts.held(margin.positions_of(book))
    groups = changes.net(
        [each.trade for each in held],
        day,
        margin.holidays_of(book.house),
        accumulate=wanted.level != Level.NET,
        blend=wanted.level == Level.BLEND,
    )
    if not groups:
        message = "no two of these trades have the same Interest Rate Trade Criteria"
        raise Rejected(Cause(clause="2.6.1(1)", message=message))
    netted = Plan(instruction, margin_clause="1.2.6(1)", unless_no_worse=True)
    for group in groups:
        netted.closes += [held[place] for place in group.cancelled]
        reference = held[group.cancelled[0]].reference
        netted.opens += [Opening(book.id, trade, reference) for trade in group.created]
    return netted
