"""Celery only makes due jobs prompt. Nothing is lost if Redis forgets everything."""

from celery import Celery
from django.conf import settings

app = Celery("closeout", include=["journal.tasks"])
app.conf.update(
    broker_url=settings.REDIS_URL,
    broker_transport_options={"global_keyprefix": f"{settings.REDIS_PREFIX}:"},
    broker_connection_max_retries=None,
    task_default_queue="prompt",
    task_acks_late=True,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    worker_enable_remote_control=False,
    worker_redirect_stdouts=False,
    # With no worker alive, old sweeps expire and do not pile up.
    beat_schedule={"sweep": {"task": "sweep", "schedule": 1, "options": {"expires": 5}}},
    beat_scheduler="celery.beat:Scheduler",
)
