"""When a backloaded trade is looked at, by 2.1.5.3 (3) to (7), and when a shortfall is."""

from datetime import datetime

from closeout.apps.clearing import hours
from closeout.apps.clearing.instructions import lifecycle
from closeout.apps.clearing.models import Instruction
from journal import jobs
from journal.models import Job


def enter(instruction: Instruction, now: datetime) -> None:
    """Queue a backload for the first evening cycle whose cut-off it has met."""
    cut_off = hours.next_time(instruction.given_at, hours.BACKLOAD_CUT_OFF)
    cycle = hours.next_time(max(cut_off, now), hours.EVENING_CYCLE)
    lifecycle.save(instruction, state=Instruction.State.QUEUED, deadline=None, cycle_at=cycle)
    once(
        "clearing.preliminary", instruction.house_id, hours.at(cycle.date(), hours.BACKLOAD_CUT_OFF)
    )
    once("clearing.cycle", instruction.house_id, cycle)


def put_off(instruction: Instruction, now: datetime) -> None:
    """Move a backload that is short of margin to the next cycle."""
    cycle = min(hours.next_time(now, each) for each in (hours.MORNING_CYCLE, hours.EVENING_CYCLE))
    lifecycle.save(instruction, cycle_at=cycle)
    once("clearing.cycle", instruction.house_id, cycle)


def report_shortfalls(house_id: int, now: datetime) -> None:
    """Schedule the margin reports that are left in this Business Day."""
    for moment in (*hours.PRELIMINARY_REPORTS, *hours.MARGIN_REPORTS):
        when = hours.at(hours.next_time(now, hours.CLOSES).date(), moment)
        if when > now:
            once("clearing.shortfalls", house_id, when)


def once(handler: str, house_id: int, when: datetime) -> None:
    """Schedule a job for the house, unless the same one is waiting already."""
    waiting = Job.objects.filter(queue=Job.Queue.LONG, due_at=when, done_at=None, attempts=0)
    if not waiting.filter(handler=handler, subject=str(house_id)).exists():
        jobs.schedule(handler, house_id, when, Job.Queue.LONG)
