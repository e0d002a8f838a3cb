"""What of the cleared book a caller may see. Everything that is shown starts from these."""

from uuid import UUID

from django.db.models import Q, QuerySet

from closeout.apps.clearing.book.plans import books
from closeout.apps.clearing.book.position_numbers import id_of
from closeout.apps.clearing.models import (
    AccountBook,
    CashInstruction,
    ClearedPosition,
    Instruction,
    Statement,
)
from journal.refusals import NotFound
from members.models import FIRM, HOUSE, SOURCE, Role

READERS = (*HOUSE, *FIRM)


def _mine(role: Role) -> Q:
    role.require(*READERS)
    return Q() if role.for_house else Q(member=role.firm)


def books_for(role: Role) -> QuerySet[AccountBook]:
    return books().filter(_mine(role), house=role.house)


def book_for(role: Role, book_id: int) -> AccountBook:
    book = books_for(role).filter(id=book_id).first()
    if book is None:
        raise NotFound("account")
    return book


def positions_for(role: Role) -> QuerySet[ClearedPosition]:
    return ClearedPosition.objects.filter(book__in=books_for(role))


def position_for(role: Role, name: str) -> ClearedPosition:
    position = positions_for(role).filter(id=id_of(name) or 0).first()
    if position is None:
        raise NotFound("position")
    return position


def statements_for(role: Role) -> QuerySet[Statement]:
    return Statement.objects.filter(_mine(role), run__house=role.house)


def payments_for(role: Role) -> QuerySet[CashInstruction]:
    return CashInstruction.objects.filter(_mine(role), book__house=role.house)


def instructions_for(role: Role) -> QuerySet[Instruction]:
    role.require(*READERS, SOURCE)
    everything = role.house.instructions.all()
    if role.kind == SOURCE:
        return everything.filter(given_by=role)
    return everything if role.for_house else everything.filter(parties__member=role.firm)


def instruction_for(role: Role, instruction_id: UUID) -> Instruction:
    instruction = instructions_for(role).filter(id=instruction_id).first()
    if instruction is None:
        raise NotFound("instruction")
    return instruction
