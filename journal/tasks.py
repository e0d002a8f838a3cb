"""The Celery side of due jobs: beat has them swept, and workers run what the sweep claims.

No task expires by Celery's own means. That compares the clocks of two machines, and one that was
seconds slow would have every sweep dropped.
"""

import time

from celery import shared_task

from journal import clock, jobs, offsets
from journal.models import Job

_swept_at = [float("-inf")]


@shared_task(name="sweep")  # type: ignore[untyped-decorator]
def sweep() -> None:
    # Sweeps pile up while no worker runs. They then come in a rush, and one does for many.
    if time.monotonic() - _swept_at[0] < jobs.PAUSE_SECONDS / 2:
        return
    _swept_at[0] = time.monotonic()
    for queue in jobs.waiting_queues(now := clock.measure()):
        # A job is sent again after each lease, so copies would pile up for an absent worker.
        # Without a prompt worker nothing is swept at all.
        void_at = None if queue == Job.Queue.PROMPT else (now + jobs.LEASE[queue]).timestamp()
        for job_id in jobs.claim(queue, clock.now()):
            run.apply_async((job_id, void_at), queue=queue.value)
    offsets.report()


@shared_task(name="run")  # type: ignore[untyped-decorator]
def run(job_id: int, void_at: float | None = None) -> None:
    """Run a job, unless its lease has ended by the database's clock, and a new copy is due."""
    if void_at is None or clock.measure().timestamp() < void_at:
        jobs.run(job_id)
    offsets.report()
