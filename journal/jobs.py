"""Due jobs. A handler takes the job's subject and the time, and must be safe to run twice."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from datetime import datetime, timedelta

from django.db import Error, close_old_connections, connection
from django.db.models import F

from journal import clock, scope
from journal.locks import change
from journal.models import Job
from journal.registry import Registry

log = logging.getLogger("journal.jobs")

# A claimed job falls due again after this long, in case whoever took it has died.
LEASE = {
    Job.Queue.PROMPT: timedelta(seconds=5),
    Job.Queue.LONG: timedelta(seconds=60),
    Job.Queue.MAIL: timedelta(seconds=60),
}
PAUSE_SECONDS = 0.25
Runner = Callable[[int], None]  # Calls `run` with a job's id, here or in another process.
HANDLERS = Registry[Callable[[str, datetime], None]]()


def schedule(
    handler: str, subject: object, due_at: datetime, queue: Job.Queue = Job.Queue.PROMPT
) -> None:
    schedule_all(handler, [(subject, due_at)], queue)


def move(handler: str, subject: object, due_at: datetime) -> None:
    """Schedule a job in place of any like it that nobody has claimed yet."""
    Job.objects.filter(handler=handler, subject=str(subject), attempts=0, done_at=None).delete()
    schedule(handler, subject, due_at)


def schedule_all(handler: str, due: Iterable[tuple[object, datetime]], queue: Job.Queue) -> None:
    Job.objects.bulk_create(
        Job(handler=handler, subject=str(subject), due_at=at, queue=queue) for subject, at in due
    )


def waiting_queues(now: datetime) -> list[Job.Queue]:
    due = Job.objects.filter(done_at=None, due_at__lte=now).order_by()
    waiting = set(due.values_list("queue", flat=True).distinct())
    return [queue for queue in Job.Queue if queue in waiting]


def claim(queue: Job.Queue, now: datetime) -> list[int]:
    due = Job.objects.filter(queue=queue, done_at=None, due_at__lte=now)
    claimed = []
    for job_id in due.values_list("id", flat=True)[:200]:
        with change():
            if due.filter(id=job_id).update(due_at=now + LEASE[queue], attempts=F("attempts") + 1):
                claimed.append(job_id)
    return claimed


def run(job_id: int) -> None:
    job = Job.objects.filter(id=job_id, done_at=None, attempts__gt=0).first()
    if job is None:
        return
    # If the clock has stepped back, a close would find it too early, and yet count as done.
    now = max(clock.measure(), job.due_at - LEASE[Job.Queue(job.queue)])
    try:
        lease = _lease_kept(job) if job.queue == Job.Queue.LONG else nullcontext()
        with lease, scope.entered(job.scope):
            HANDLERS[job.handler](job.subject, now)
    except Exception:
        log.exception("%s of %s failed, and will be tried again", job.handler, job.subject)
        return
    with change():
        Job.objects.filter(id=job_id).update(done_at=clock.now())
    log.info("job done", extra={"fields": {"job": job.handler, "subject": job.subject}})


@contextmanager
def _lease_kept(job: Job) -> Iterator[None]:
    lease, finished = LEASE[Job.Queue.LONG], threading.Event()

    def renew() -> None:
        while not finished.wait(lease.total_seconds() / 3):
            with suppress(Error), change():
                Job.objects.filter(id=job.id).update(due_at=clock.now() + lease)
            connection.close()

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def run_due(queue: Job.Queue = Job.Queue.PROMPT, runner: Runner | None = None) -> int:
    claimed = claim(queue, clock.measure())
    for job_id in claimed:
        (runner or run)(job_id)
    return len(claimed)


def keep_running(queue: Job.Queue, stop: threading.Event, runner: Runner | None = None) -> None:
    """Run due jobs in a thread of the embedded server, as Celery's beat and worker do."""
    while not stop.wait(PAUSE_SECONDS):
        try:
            run_due(queue, runner)
        except Exception:
            log.exception("could not read the due jobs")
            close_old_connections()
    connection.close()
