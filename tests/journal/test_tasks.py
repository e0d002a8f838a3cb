"""What Celery is given must not depend on any machine's clock."""

from datetime import timedelta

from closeout.server.celery import app
from journal import jobs, tasks
from journal.models import Job


def test_beat_is_not_set_back_with_its_machines_clock(clock):
    entry = app.conf.beat_schedule["sweep"]
    last_sent = entry["schedule"].now()
    clock.shift(-timedelta(hours=1))
    assert entry["schedule"].is_due(last_sent).next <= jobs.PAUSE_SECONDS
    assert "options" not in entry


def test_a_copy_whose_lease_has_ended_is_dropped(world, monkeypatch):
    sent, ran = [], []
    monkeypatch.setattr(tasks, "_swept_at", [float("-inf")])
    monkeypatch.setattr(tasks.run, "apply_async", lambda given, queue: sent.append(given))
    monkeypatch.setattr(jobs, "run", ran.append)
    Job.objects.update(done_at=tasks.clock.now())
    jobs.schedule("mail.send", "0", tasks.clock.now(), Job.Queue.MAIL)
    tasks.sweep()
    [given] = sent
    tasks.run(*given)
    world.wait(61, worker=False)
    tasks.run(*given)
    assert ran == [given[0]]
