"""The Celery side of due jobs: beat has them swept, and workers run what the sweep claims."""

from celery import shared_task

from journal import clock, jobs, offsets
from journal.models import Job


@shared_task(name="sweep")  # type: ignore[untyped-decorator]
def sweep() -> None:
    for queue in jobs.waiting_queues(clock.measure()):
        # A job is sent again after each lease, so copies would pile up for an absent worker.
        # Without a prompt worker nothing is swept at all.
        expires = None if queue == Job.Queue.PROMPT else jobs.LEASE[queue].total_seconds()
        for job_id in jobs.claim(queue, clock.now()):
            run.apply_async((job_id,), queue=queue.value, expires=expires)
    offsets.report()


@shared_task(name="run")  # type: ignore[untyped-decorator]
def run(job_id: int) -> None:
    jobs.run(job_id)
    offsets.report()
