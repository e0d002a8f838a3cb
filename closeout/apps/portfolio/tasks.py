"""Long work, with its progress. It computes outside any transaction, and stores in one."""

import logging
import time
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from django.db import DatabaseError
from django.utils import timezone
from pydantic import BaseModel, ValidationError

from closeout.apps.portfolio.models import Task
from closeout_core.bulk import quiet_gc
from closeout_core.swaps.faults import PricingFaults
from closeout_core.tables import FileFaults
from closeout_core.values import Faults, Frozen
from journal import clock, jobs
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.models import Job
from journal.refusals import NotFound, Refusal
from journal.registry import Registry
from members.defaults.access import defaults_for
from members.defaults.models import Default
from members.models import HOUSE, Role
from members.uploads import Upload

log = logging.getLogger("portfolio.tasks")

MOST_FAULTS = 5000
Progress = Callable[[float, str], None]
# What a task's function returns: called with the house and default held, it gives the output.
Store = Callable[[datetime], dict[str, Any]]
WORK = Registry[Callable[[Task, Progress], Store]]()


class TaskView(Frozen):
    """Long work on a portfolio: its progress, and then its output or its faults."""

    id: int
    default: int
    kind: Task.Kind
    state: Task.State
    percent: int
    message: str
    faults: list[str]
    output: dict[str, Any]


def start(
    by: Role | None,
    default: Default,
    kind: Task.Kind,
    given: BaseModel,
    now: datetime,
    files: Sequence[Upload] = (),
) -> Task:
    with change():
        stored = given.model_dump(mode="json", exclude={"files"})
        task = default.tasks.create(kind=kind, input=stored, started_by=by, started_at=now)
        for file in files:
            task.files.create(name=file.name, content=file.content)
        names = [file.name for file in files]
        default.log(now, by or CLOCK, "task.started", task.id, kind=kind.label, files=names)
        jobs.schedule("task.run", task.id, now, Job.Queue.LONG)
    return task


def run(task_id: str, now: datetime) -> None:
    task = Task.objects.get(id=task_id)
    if task.state != Task.State.RUNNING:
        return
    try:
        with quiet_gc(), timezone.override(task.default.house.zone):
            _finish(task, WORK[task.kind](task, _reporter(task)), [])
    except DatabaseError:
        raise  # The job is tried again.
    except Exception as error:
        _finish(task, lambda now: {}, _causes(error))


def _causes(error: Exception) -> list[str]:
    if isinstance(error, ValidationError):
        return Faults.of(error).lines()
    if isinstance(error, Faults):
        return error.lines()
    if isinstance(error, FileFaults | PricingFaults):
        return list(map(str, error.faults))
    if isinstance(error, Refusal | ValueError):
        return [str(error)]
    log.exception("a task failed")
    return ["Something failed on our side. The server's log has the cause."]


def _finish(task: Task, store: Store, faults: list[str]) -> None:
    with change():
        locked(task.default.house)
        default, now = locked(task.default), clock.now()
        if locked(task).state != Task.State.RUNNING:
            return
        task.output = store(now)
        task.state = Task.State.FAILED if faults else Task.State.DONE
        task.percent, task.message = 100, "Nothing was stored" if faults else "Done"
        more = len(faults) - MOST_FAULTS
        task.faults = [f.replace("\0", "") for f in faults[:MOST_FAULTS]]
        task.faults += [f"and {more:,} more"] if more > 0 else []
        task.save()
        task.files.all().delete()
        default.log(now, CLOCK, f"task.{task.state}", task.id, kind=task.get_kind_display())


def _reporter(task: Task) -> Progress:
    last = 0.0

    def report(fraction: float, message: str) -> None:
        nonlocal last
        if time.monotonic() - last > 0.3:
            last = time.monotonic()
            with change():
                running = Task.objects.filter(id=task.id, state=Task.State.RUNNING)
                running.update(percent=min(int(fraction * 100), 99), message=message)

    return report


def uploaded(task: Task) -> list[tuple[str, bytes]]:
    return [(file.name, bytes(file.content)) for file in task.files.all()]


def task_for(role: Role, task_id: int, *kinds: Task.Kind) -> Task:
    """One of the caller's tasks. With kinds, only a task of such a kind that is done."""
    role.require(*HOUSE)
    tasks = Task.objects.filter(default__in=defaults_for(role), id=task_id)
    task = (tasks.filter(kind__in=kinds, state=Task.State.DONE) if kinds else tasks).first()
    if task is None:
        raise NotFound("task")
    return task


def task_view(task: Task) -> TaskView:
    shown = {name: getattr(task, name) for name in TaskView.model_fields.keys() - {"default"}}
    return TaskView(**shown, default=task.default_id)
