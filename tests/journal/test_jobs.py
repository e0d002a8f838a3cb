import pytest
from django.utils import timezone

from journal import entries, jobs
from journal.models import Job

calls = []


def flaky(subject, now):
    calls.append(subject)
    if len(calls) == 1:
        raise RuntimeError("once")


def test_a_job_runs_when_due_and_again_until_it_succeeds(world, monkeypatch):
    monkeypatch.setattr(jobs, "HANDLERS", {**jobs.HANDLERS, "flaky": flaky})
    calls.clear()
    jobs.schedule("flaky", "x", timezone.now() + timezone.timedelta(seconds=10))
    counts = []
    for seconds in (9, 1, 1, 5, 60):
        world.wait(seconds)
        counts.append(len(calls))
    assert counts == [0, 1, 1, 2, 2]


def test_a_job_whose_worker_died_is_claimed_again(world):
    jobs.schedule("auction.open", "x", timezone.now())
    [job] = jobs.claim(Job.Queue.PROMPT, timezone.now())
    assert jobs.claim(Job.Queue.PROMPT, timezone.now()) == []
    assert jobs.claim(Job.Queue.PROMPT, timezone.now() + jobs.LEASE[Job.Queue.PROMPT]) == [job]


def test_nothing_is_journalled_outside_a_transaction(transactional_db):
    with pytest.raises(RuntimeError, match="inside the change"):
        entries.write(1, None, timezone.now(), "someone", "something", 1)


def test_a_worker_whose_clock_lags_still_closes_the_window(world):
    sale = world.announce("dm")
    world.wait(603, worker=False)
    claimed = jobs.claim(Job.Queue.PROMPT, timezone.now())
    world.wait(-2, worker=False)
    for job in claimed:
        jobs.run(job)
    assert world.operator.get(sale)["status"] == "closed"


def test_a_stray_message_does_not_use_up_a_job_that_is_not_yet_due(world):
    world.announce("dm")
    close = Job.objects.get(handler="auction.close")
    jobs.run(close.id)
    close.refresh_from_db()
    assert close.done_at is None
