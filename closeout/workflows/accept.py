"""Accepting what a task has worked out: an upload joins the book, or a split cuts it."""

from datetime import datetime

from closeout.apps.portfolio import acceptance, cutting
from closeout.apps.portfolio.models import Task
from closeout.apps.portfolio.tasks import task_for
from members.models import Role


def accept_task(by: Role, task_id: int, now: datetime) -> Task:
    task = task_for(by, task_id, Task.Kind.TRADES, Task.Kind.POSITIONS, Task.Kind.SPLIT)
    accept = cutting.accept_split if task.kind == Task.Kind.SPLIT else acceptance.accept_upload
    accept(by, task, now)
    return task
