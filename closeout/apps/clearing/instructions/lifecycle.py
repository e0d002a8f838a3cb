"""Giving an instruction, and recording what becomes of it. All of this runs inside a change."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from closeout.apps.clearing import hours
from closeout.apps.clearing.instructions import member_notices
from closeout.apps.clearing.instructions.rejections import Cause
from closeout.apps.clearing.models import Instruction, Party
from journal import entries, jobs
from journal.entries import CLOCK
from journal.models import Job
from members.models import COORDINATORS, TRADER, House, Member, Role

State = Instruction.State
ACTING = (TRADER, *COORDINATORS)  # Who may bind a firm.


def give(
    house: House,
    by: Role | None,
    kind: Instruction.Kind,
    title: str,
    parties: Mapping[Member | None, bool],
    now: datetime,
    **fields: Any,
) -> Instruction:
    """Record a new instruction, and schedule its processing.

    `parties` says of each whether it has agreed already. None is the clearing house.
    """
    fields.setdefault("not_before", now)
    instruction = Instruction.objects.create(
        house=house, kind=kind, title=title, given_by=by, given_at=now, **fields
    )
    Party.objects.bulk_create(
        Party(instruction=instruction, member=member, consented_at=now if agreed else None)
        for member, agreed in parties.items()
    )
    log(instruction, by or CLOCK, now, "given")
    # Most are dealt with at once, by whoever gave them. The job is there in case that fails.
    wake(instruction, instruction.not_before)
    if instruction.deadline:
        wake(instruction, instruction.deadline)
    return instruction


def in_hours(house: House, now: datetime) -> dict[str, datetime]:
    """The `not_before` and `deadline` of an instruction that is given now.

    1.2.5 (2) and 1.2.6 (2): it waits for the opening, and lapses with that Business Day.
    """
    start = now if hours.is_open(house, now) else hours.next_time(now, hours.OPENS)
    return {"not_before": start, "deadline": hours.next_time(start, hours.CLOSES)}


def wake(instruction: Instruction, when: datetime) -> None:
    """Schedule a job that takes the instruction further."""
    jobs.schedule("clearing.advance", instruction.id, when, Job.Queue.LONG)


def log(instruction: Instruction, actor: object, now: datetime, verb: str, **detail: Any) -> None:
    action, house = f"instruction.{verb}", instruction.house_id
    entries.write(house, None, now, actor, action, instruction.id, title=str(instruction), **detail)


def save(instruction: Instruction, **fields: Any) -> None:
    for name, value in fields.items():
        setattr(instruction, name, value)
    instruction.revision += 1
    instruction.save(update_fields=["revision", *fields])


def stop(
    instruction: Instruction,
    causes: Sequence[Cause],
    now: datetime,
    actor: object = CLOCK,
    state: State = State.REJECTED,
) -> None:
    """End an instruction as rejected or cancelled, and tell its parties why."""
    stored = [cause.model_dump() for cause in causes]
    save(instruction, state=state, reasons=stored, ended_at=now)
    instruction.records.update(stands=False)
    log(instruction, actor, now, state, reasons=[f"{c.clause}: {c.message}" for c in causes])
    member_notices.stopped(instruction, member_notices.members_of(instruction), now)


def hold_for_margin(instruction: Instruction, causes: Sequence[Cause], now: datetime) -> None:
    stored, before = [cause.model_dump() for cause in causes], instruction.reasons
    save(instruction, state=State.PENDING, reasons=stored)
    if stored != before:
        log(instruction, CLOCK, now, "pending", reasons=[cause.message for cause in causes])
        short = {cause.member for cause in causes}
        members = [
            each for each in member_notices.members_of(instruction) if {each.code, None} & short
        ]
        member_notices.stopped(instruction, members, now)


def retry_pending(house: House, now: datetime, members: Sequence[int | None] | None = None) -> None:
    """Look again at the instructions that wait for margin.

    1.2.6 (2): new collateral, new prices or another change of `members` may have covered it.
    """
    pending = house.instructions.filter(state=State.PENDING, cycle_at=None)
    if members is not None:
        pending = pending.filter(parties__member__in=members)
    for instruction in set(pending.only("id", "house")):
        wake(instruction, now)
