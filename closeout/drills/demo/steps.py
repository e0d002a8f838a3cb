"""Running the demo's long work at once, while it is set up."""

from closeout.apps.portfolio import tasks
from closeout.apps.portfolio.models import Task


def finished(task: Task) -> Task:
    tasks.run(str(task.id), task.started_at)
    task.refresh_from_db()
    if task.faults:
        raise RuntimeError(f"the demo could not be set up: {task.faults}")
    return task
