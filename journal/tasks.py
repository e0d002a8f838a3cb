"""The Celery side of due jobs: beat sweeps each second, and workers run what the sweep claims."""

from celery import shared_task
from django.utils import timezone

from journal import jobs
from journal.models import Job


@shared_task(name="sweep")  # type: ignore[untyped-decorator]
def sweep() -> None:
    for queue in Job.Queue:
        for job_id in jobs.claim(queue, timezone.now()):
            run.apply_async((job_id,), queue=queue.value)


@shared_task(name="run")  # type: ignore[untyped-decorator]
def run(job_id: int) -> None:
    jobs.run(job_id)
