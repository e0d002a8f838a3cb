"""One installation, started by the very commands of docker-compose.yml."""

import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import httpx
import psycopg
import pytest

from chaos.instances import private_servers
from tests.closeout.server.composing import (
    COMPOSE,
    DOT_ENV,
    OURS,
    SERVICES,
    Composed,
    needs_servers,
)
from tests.servers import COMMAND, eventually
from tests.shared import ROOT

PRICE = "987654321.98"
STAGE = """
import json, pathlib
from django.utils import timezone
from closeout.server.unsafe_settings import unsafe_settings
from closeout.drills.rehearsal.script import Rehearsal
from closeout_core.rulebook.case import Case
from chaos.stage import case_file
from closeout.drills.drill_house import declaration_of
assert unsafe_settings("0.0.0.0") == [], unsafe_settings("0.0.0.0")
case = Case.model_validate(case_file(["ATL"], timezone.localdate()))
cast = Rehearsal(case, timezone.now())
told = [cast.operator, cast.approver, cast.traders["ATL"], declaration_of(case, "Test")]
pathlib.Path("cast.json").write_text(json.dumps(told))
"""
SALE = {"code": "D", "group": "IRS", "currency": "EUR", "window_seconds": 3600}
SALE |= {"mid_market_value": "1", "initial_margin": "1", "mandatory": ["ATL"]}


def test_every_service_is_checked_restarted_and_waits_only_for_what_exists():
    for name, service in SERVICES.items():
        assert service["restart"] == "unless-stopped" and service["healthcheck"]["test"], name
        assert set(service.get("depends_on", ())) <= set(SERVICES) - {name}
        assert {v.split(":")[0] for v in service.get("volumes", ())} <= set(COMPOSE["volumes"])
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
    assert {str(SERVICES[name]["environment"]) for name in OURS} == {
        str(SERVICES["web"]["environment"])
    }


def test_the_images_client_can_back_up_the_server_and_no_secret_is_built_in():
    version = SERVICES["postgres"]["image"].removeprefix("postgres:")
    assert f"postgresql-client-{version}" in (ROOT / "Dockerfile").read_text()
    assert {".env", "closeout-data"} <= set((ROOT / ".dockerignore").read_text().split())


@pytest.fixture
def site(tmp_path):
    options = (SERVICES[name]["command"][1:] for name in ("postgres", "redis"))
    with private_servers(*options) as servers:
        with psycopg.connect(servers.database_url, autocommit=True) as server:
            server.execute("CREATE DATABASE closeout")
            server.execute("CREATE DATABASE restored")
        site = Composed(tmp_path, servers)
        try:
            yield site
        finally:
            site.stop()


def call(site, token, path, body=None):
    method, headers = "GET" if body is None else "POST", {"Authorization": f"Bearer {token}"}
    answer = httpx.request(
        method, site.url + path, json=body, headers=headers, trust_env=False, timeout=60
    )
    assert answer.is_success, answer.text
    return answer


def metric(site, name):
    text = call(site, DOT_ENV["CLOSEOUT_METRICS_TOKEN"], "/metrics").text
    return float(re.search(rf"^closeout_{re.escape(name)} (\S+)", text, re.M)[1])


def announce(site):
    site.python(STAGE)
    first, second, trader, declaration = json.loads((site.folder / "cast.json").read_text())

    def step(path, body):
        proposal = call(site, first, f"/api/v1/{path}", body).json()["id"]
        return call(site, second, f"/api/v1/proposals/{proposal}/approval/", {}).json()

    default = step("defaults/", declaration)["default"]
    return trader, f"/api/v1/auctions/{step(f'defaults/{default}/dm-auctions/', SALE)['subject']}/"


def close_while_valuations_hang(site, database):
    """More of them than a worker has threads, each stuck on a lock that is held meanwhile."""
    database.execute(
        "INSERT INTO journal_job (handler, subject, queue, due_at, attempts, scope) "
        "SELECT 'task.run', '0', 'long', now(), 0, 'installation' FROM generate_series(1, 8)"
    )
    with psycopg.connect(site.environment["DATABASE_URL"]) as holder:
        holder.execute("LOCK portfolio_task")
        site.up("beat")
        stuck = "SELECT count(*) FROM pg_locks WHERE NOT granted"
        eventually(lambda: database.execute(stuck).fetchone()[0] >= 4)
        eventually(lambda: metric(site, "windows_overdue") == 0)


@needs_servers
def test_the_services_take_a_bid_decide_it_and_can_be_restored(site):
    site.up("web")
    assert site.is_healthy("postgres") and site.is_healthy("redis")
    eventually(site.is_ready, 180)
    for name in ("worker", "valuer", "mailer"):
        site.up(name)
    trader, sale = announce(site)
    receipt = call(site, trader, sale + "bids/", {"price": PRICE, "confirm": True}).json()

    with psycopg.connect(site.environment["DATABASE_URL"], autocommit=True) as database:
        # The deadline passes while there is no beat.
        database.execute("UPDATE auctions_auction SET closes_at = now(), beat_at = now()")
        database.execute("UPDATE journal_job SET due_at = now() + interval '3 seconds'")
        eventually(lambda: metric(site, "windows_overdue") == 1)
        assert not site.is_healthy("beat") and metric(site, 'up{part="beat"}') == 0
        close_while_valuations_hang(site, database)
    assert call(site, trader, sale + "result/").json()["result"]["won"]
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda name: eventually(lambda: site.is_healthy(name)), OURS))

    # Through pipes, as with `docker compose run`.
    run = {"env": site.environment, "cwd": site.folder, "capture_output": True, "check": True}
    backup = subprocess.run([*COMMAND, "backup", "-"], **run).stdout
    site.stop()
    log = site.log.read_text()
    assert PRICE not in log and "/setup/" not in log
    lines = [json.loads(line) for line in log.splitlines()]
    assert (f"{sale}bids/", 201) in [(line.get("route"), line.get("status")) for line in lines]

    site.environment["DATABASE_URL"] = re.sub("closeout$", "restored", run["env"]["DATABASE_URL"])
    assert b"unbroken" in subprocess.run([*COMMAND, "restore", "-"], input=backup, **run).stdout
    site.processes.clear()
    site.start("serve", "--port", site.port)
    eventually(site.is_ready, 180)
    [kept] = call(site, trader, sale + "bids/").json()["results"]
    assert receipt.items() <= kept.items() and kept["inclusion"]
    assert call(site, trader, "/api/v1/key/").json()["key"] == receipt["signature"]["key"]
    with (
        psycopg.connect(site.environment["DATABASE_URL"]) as database,
        pytest.raises(psycopg.IntegrityError, match="append-only"),
    ):
        database.execute("DELETE FROM journal_entry")
