"""Instructions, as a caller may see them."""

from datetime import date, datetime
from uuid import UUID

from django.db.models import QuerySet
from pydantic import Field

from closeout.apps.clearing import access
from closeout.apps.clearing.book.views import PAGE
from closeout.apps.clearing.instructions import rejections
from closeout.apps.clearing.instructions.rejections import Objection
from closeout.apps.clearing.models import Instruction, Record
from closeout.apps.clearing.models.instructions import OPEN
from closeout_core.values import Frozen
from members.models import AUDITOR, SOURCE, Role

Kind = Instruction.Kind


class InstructionView(Frozen):
    """A request to change the cleared book, and where it stands."""

    id: UUID
    kind: Kind
    title: str
    state: Instruction.State
    given_at: datetime
    next_at: datetime | None = Field(description="When a queued or pending one is next looked at.")
    deadline: datetime | None = Field(description="If it is still open then, it is rejected.")
    day: date | None = Field(description="The Business Day whose run settles it.")
    reasons: list[Objection]
    needs_my_consent: bool


class RecordView(InstructionView):
    """Where a trade that was sent for novation stands."""

    trade_id: str


def instruction_view(instruction: Instruction, role: Role) -> InstructionView:
    waits = instruction.state == Instruction.State.QUEUED or instruction.cycle_at
    mine = (p for p in instruction.parties.all() if p.member_id == role.member_id)
    awaited = role.kind not in (SOURCE, AUDITOR) and any(
        party.consented_at is None for party in mine
    )
    is_open = instruction.is_open
    return InstructionView(
        **{name: getattr(instruction, name) for name in ("id", "kind", "title", "state", "day")},
        given_at=instruction.given_at,
        next_at=(instruction.cycle_at or instruction.not_before) if waits and is_open else None,
        deadline=instruction.deadline if is_open else None,
        reasons=rejections.for_role(instruction.reasons, role),
        needs_my_consent=awaited and instruction.state == Instruction.State.WAITING,
    )


def record_view(record: Record, role: Role) -> RecordView:
    return RecordView(**dict(instruction_view(record.instruction, role)), trade_id=record.trade_id)


def instruction_views(
    role: Role, page: int = 0, *, only_open: bool = False
) -> list[InstructionView]:
    found: QuerySet[Instruction] = access.instructions_for(role).defer("payload")
    found = found.filter(state__in=OPEN) if only_open else found
    newest = found.prefetch_related("parties").order_by("-given_at", "title")
    start = min(page, 10**9) * PAGE
    return [instruction_view(each, role) for each in newest[start : start + PAGE]]
