"""The Celery app, with its beat.

Celery only makes due jobs prompt. Nothing is lost if Redis forgets everything.
"""

import logging
import ssl
import time
from datetime import UTC, datetime
from typing import Any

from celery import Celery, beat, bootsteps, signals
from celery.schedules import schedule
from django.conf import settings

from closeout.server import pulse
from journal.jobs import PAUSE_SECONDS

log = logging.getLogger("closeout.celery")


class Pulse(bootsteps.StartStopStep):  # type: ignore[misc]
    """Gives a worker's sign of life.

    On the worker's own loop, so that it stops when the worker hangs or loses Redis.
    """

    requires = ("celery.worker.consumer.tasks:Tasks",)
    timer: Any = None

    def start(self, consumer: Any) -> None:
        [queue] = consumer.app.amqp.queues.consume_from
        pulse.give(queue)
        self.timer = consumer.timer.call_repeatedly(pulse.EVERY_SECONDS, pulse.give, (queue,))
        log.info("taking %s jobs", queue)

    def stop(self, consumer: Any) -> None:
        if self.timer:
            self.timer.cancel()

    shutdown = stop


class Scheduler(beat.Scheduler):  # type: ignore[misc]
    """Beat's scheduler, which gives its sign of life. It keeps no file: jobs are rows."""

    def setup_schedule(self) -> None:
        super().setup_schedule()
        log.info("sweeping for due jobs")

    def apply_async(self, *arguments: Any, **options: Any) -> Any:
        sent = super().apply_async(*arguments, **options)
        pulse.give("beat")
        return sent


@signals.setup_logging.connect  # type: ignore[untyped-decorator]
def keep_our_log(**_: Any) -> None:
    """Stop Celery from adding log handlers and formats, which listening to this signal does."""


def steady() -> datetime:
    """A time for beat to count by. It would stand still for as long as a clock was set back."""
    return datetime.fromtimestamp(time.monotonic(), UTC)


def tls_for(url: str | None) -> dict[str, Any] | None:
    """Celery's TLS options for a Redis address.

    Left to itself, Celery would trust any certificate. Options in the URL override these.
    """
    return {"ssl_cert_reqs": ssl.CERT_REQUIRED} if url and url.startswith("rediss:") else None


app = Celery("closeout", include=["journal.tasks"])
app.steps["consumer"].add(Pulse)
app.conf.update(
    broker_url=settings.REDIS_URL,
    broker_use_ssl=tls_for(settings.REDIS_URL),
    broker_transport_options={
        "global_keyprefix": f"{settings.REDIS_PREFIX}:",
        # An acknowledgement that cannot reach Redis would keep its place in the prefetch count,
        # and a busy worker would take no task again. A job's lease brings back what is lost.
        "ack_emulation": False,
        # A Redis that has vanished without closing its connections must not be waited for.
        "socket_timeout": 5,
        "socket_connect_timeout": 5,
        "socket_keepalive": True,
        # Try every second, where the pause would otherwise grow to half a minute.
        "interval_start": 1,
        "interval_max": 1,
    },
    broker_connection_max_retries=None,
    task_default_queue="prompt",
    task_acks_late=True,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_redirect_stdouts=False,
    beat_schedule={"sweep": {"task": "sweep", "schedule": schedule(PAUSE_SECONDS, nowfun=steady)}},
    beat_scheduler="closeout.server.celery:Scheduler",
)
