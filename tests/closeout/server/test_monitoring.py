import json
import logging

import pytest
from django.db import IntegrityError, OperationalError, connection
from django.test import Client, RequestFactory

from closeout.server import backups, environment
from closeout.server.logs import JsonLines
from journal.models import Entry
from journal.refusals import Refusal


@pytest.fixture
def scrape(settings):
    settings.METRICS_TOKEN = "for Prometheus"
    return lambda: Client().get("/metrics", headers={"Authorization": "Bearer for Prometheus"}).text


def test_no_metric_moves_when_a_firm_bids(world, scrape):
    sale = world.announce("dm")
    before = scrape()
    assert world.atl.bid(sale, "1")["id"]
    assert scrape() == before and "closeout_windows_overdue 0.0" in before


def test_a_window_is_overdue_until_it_is_decided(world, scrape):
    world.announce("dm")
    world.wait(613, worker=False)
    assert "closeout_windows_overdue 1.0" in scrape()
    assert "closeout_window_overdue_seconds 10.0" in scrape()
    world.wait(0)
    assert "closeout_windows_overdue 0.0" in scrape()


@pytest.mark.parametrize("token", ["", "right"])
def test_metrics_need_their_token(db, settings, token):
    settings.METRICS_TOKEN = token
    for given in ("", "Bearer ", "Bearer wrong"):
        assert Client().get("/metrics", headers={"Authorization": given}).status_code == 401


def test_without_its_database_a_server_is_alive_but_not_ready(db, scrape):
    def gone(*_):
        raise OperationalError

    assert Client().get("/readyz").status_code == 200
    with connection.execute_wrapper(gone):
        assert [Client().get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
        assert 'closeout_up{part="database"} 0.0' in scrape()


def logged(message, *arguments, **more):
    record = logging.makeLogRecord({"msg": message, "args": arguments, **more})
    return JsonLines().format(record)


def test_the_log_names_an_error_without_quoting_it():
    error = IntegrityError("Failing row contains (4711.25)")
    line = logged("lost %s", error, exc_info=(type(error), error, None))
    assert "4711" not in line and json.loads(line)["errors"] == ["IntegrityError"]


@pytest.mark.parametrize("path", ["/setup/s3cret/", "/welcome/7/s3cret/", "/welcome/7/s3cret"])
def test_the_log_has_no_secret_link(path):
    request = RequestFactory().get(path)
    assert "s3cret" not in logged("Failed: %s", path, request=request, status_code=500)
    assert "s3cret" not in logged("Could not reach %s or redis://:s3cret@host", path)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://me:s3cret@host/name"),
        ("DATABASE_URL", "postgresql://me:s3cret/x@host/name"),
        ("REDIS_URL", "host:6379"),
        ("SMTP_URL", "smtp://host:s3cret"),
        ("CLOSEOUT_LOG_LEVEL", "loud"),
    ],
)
def test_a_bad_variable_is_named_and_not_repeated(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    [fault] = environment.faults()
    assert fault.startswith(name) and "s3cret" not in fault


def test_a_restored_journal_with_a_forged_entry_is_refused(world):
    assert backups.checked_entries() == Entry.objects.count() > 0
    forged = Entry.objects.last()
    forged.id, forged.seq, forged.previous = None, forged.seq + 1, forged.hash
    forged.save()
    with pytest.raises(Refusal, match=f"breaks at entry {forged.seq}"):
        backups.checked_entries()
