"""What Prometheus is told. No figure here moves when a firm bids: not even a count of requests."""

from collections.abc import Iterator
from datetime import datetime

from django.conf import settings
from django.db.models import Count, Min, Q
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from auctions.models import Auction
from auctions.models.auction import FOLLOW_UP_PATIENCE
from auctions.window import DRAIN
from closeout.server import pulse
from closeout.server.readiness import Readiness
from journal import clock, offsets
from journal.jobs import LEASE
from journal.models import Job

FAILING_ATTEMPTS = 3


def _gauge(name: str, meaning: str, label: str, values: dict[str, float]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"closeout_{name}", meaning, labels=[label])
    for labelled, value in values.items():
        gauge.add_metric([labelled], value)
    return gauge


def _age(since: datetime | None, now: datetime) -> float:
    return max(0, (now - since).total_seconds()) if since else 0


class Metrics(Collector):
    """The gauges, read from the database and Redis so that every web process gives the same."""

    def __init__(self, database: Readiness) -> None:
        self.database = database

    def collect(self) -> Iterator[GaugeMetricFamily]:
        parts = {"database": self.database.fault is None}
        parts |= pulse.take() if settings.REDIS_URL else {}
        yield _gauge(
            "up", "Whether it works. The database must commit a write.", "part", dict(parts)
        )
        if self.database.readable:
            yield from _windows(clock.now())
            yield from _jobs(clock.now())
            yield _gauge(
                "clock_offset_seconds",
                "How far a process's machine is ahead of the database's clock.",
                "process",
                offsets.current(clock.now()),
            )


def _windows(now: datetime) -> Iterator[GaugeMetricFamily]:
    undecided = Auction.objects.filter(state=Auction.State.ANNOUNCED, closes_at__lte=now - DRAIN)
    found = undecided.filter(held_at=None).aggregate(count=Count("id"), oldest=Min("closes_at"))
    yield GaugeMetricFamily(
        "closeout_auctions_held",
        "Auctions that wait for two operators.",
        undecided.exclude(held_at=None).count(),
    )
    yield GaugeMetricFamily(
        "closeout_follow_ups_overdue",
        "Results whose offers, invoices or bookings are not done.",
        Auction.objects.filter(decided_at__lte=now - FOLLOW_UP_PATIENCE)
        .exclude(follow_up="")
        .count(),
    )
    yield GaugeMetricFamily(
        "closeout_windows_overdue", "Auctions that should be decided by now.", found["count"]
    )
    yield GaugeMetricFamily(
        "closeout_window_overdue_seconds",
        "For how long the oldest of them has waited.",
        _age(found["oldest"], now - DRAIN),
    )


def _jobs(now: datetime) -> Iterator[GaugeMetricFamily]:
    delays: dict[str, float] = {}
    failing: dict[str, float] = {}
    for queue in LEASE:
        found = Job.objects.filter(queue=queue, done_at=None).aggregate(
            oldest=Min("due_at"), failing=Count("id", filter=Q(attempts__gte=FAILING_ATTEMPTS))
        )
        delays[queue], failing[queue] = _age(found["oldest"], now), found["failing"] > 0
    yield _gauge("job_delay_seconds", "How long a due job has gone unclaimed.", "queue", delays)
    yield _gauge("jobs_failing", "Whether a job is on its third attempt.", "queue", failing)
