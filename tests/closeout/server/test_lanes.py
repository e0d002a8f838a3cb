"""Downloads and heavy work on a real server, and the bids beside them."""

import json
import os
import re
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psycopg
import pytest
from django.urls import get_resolver

from closeout.server.lanes import PRINTED, ROUTES
from tests.servers import Installation, eventually

EVENTS = "clearing/index-events/"
NOISE = """
import random
from auctions import documents, models
from closeout_core.compressed_files import compress
file = compress("large.bin", random.Random(0).randbytes(24 << 20))
documents.attach(models.Auction.objects.get(id="{}"), file)
"""


@pytest.fixture(scope="module")
def installation(postgres, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lanes")
    own = {"DATABASE_URL": postgres, "CLOSEOUT_DATA": str(folder / "data")}
    path = {"PATH": os.environ["PATH"], "PYTHONPATH": str(Path(__file__).parents[3])}
    yield (installation := Installation(folder, own | path))
    installation.stop()


@pytest.fixture(scope="module")
def demo(installation):
    return installation.demo()


def bid(demo, sale):
    body = {"price": "1m", "confirm": True}
    return demo.call(demo.user("trader"), "POST", f"auctions/{sale}/bids/", body).status_code


def status_of(pid, field):
    return int(re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])


def children_of(pid):
    """Whichever thread started them, and whether or not that has ended."""
    found = []
    for status in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(status.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(status.parent.name))
    return found


def sessions(server, condition):
    query = f"SELECT count(*) FROM pg_stat_activity WHERE {condition}"
    return server.execute(query).fetchone()[0]


def test_every_route_that_has_a_lane_exists():
    named = {name for names in (*ROUTES.values(), PRINTED) for name in names}
    assert named - set(get_resolver().reverse_dict) == set()


def test_stalled_downloads_hold_no_connection_and_little_memory(installation, demo):
    sale, operator = demo.open_auction("dm"), demo.user("operator")
    installation.python(NOISE.format(sale))
    files = demo.call(operator, "GET", f"auctions/{sale}/").json()["files"]
    [file] = [f"/api/v1/auctions/{sale}/files/{f['id']}/" for f in files if "large" in f["name"]]
    asking = f"GET {file} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {operator['token']}"
    before = status_of(demo.process.pid, "VmRSS")
    with ExitStack() as stack:
        for _ in range(40):
            line = socket.create_connection(("127.0.0.1", urlsplit(demo.url).port), timeout=15)
            stack.enter_context(line).sendall(f"{asking}\r\n\r\n".encode())
            assert line.recv(12) == b"HTTP/1.1 200"
        assert bid(demo, sale) == 201
        assert demo.call(operator, "GET", "auctions/").status_code == 200
        assert status_of(demo.process.pid, "VmRSS") - before < 150_000  # Of 1,000,000 kB asked for.


def test_bids_have_connections_when_all_others_are_taken(demo, postgres):
    sale, trader, operator = demo.open_auction("dm"), demo.user("trader"), demo.user("operator")
    with ThreadPoolExecutor(21) as threads, psycopg.connect(postgres, autocommit=True) as watcher:
        with psycopg.connect(postgres) as holder:
            holder.execute("LOCK clearing_indexevent")
            stuck = [threads.submit(demo.call, operator, "GET", EVENTS) for _ in range(20)]
            # Of the 16, the threads that run jobs have three.
            eventually(lambda: sessions(watcher, "wait_event_type = 'Lock'") >= 13, 20)
            stuck.append(threads.submit(demo.call, operator, "GET", "auctions/"))  # The control.
            assert bid(demo, sale) == 201
            drafted = demo.call(trader, "POST", f"auctions/{sale}/drafts/", {"price": "x"})
            assert drafted.json()["code"] == "bad_input"
            assert not any(each.done() for each in stuck)
        assert {each.result().status_code for each in stuck} == {200}


def test_a_child_makes_the_heavy_files_and_is_replaced_if_it_dies(installation, demo):
    operator, journal = demo.user("operator"), installation.folder / "journal.jsonl"
    default = demo.call(operator, "GET", "defaults/").json()["results"][0]["id"]
    assert demo.call(operator, "GET", f"defaults/{default}/report.pdf").content[:5] == b"%PDF-"
    assert "_imaging" not in Path(f"/proc/{demo.process.pid}/maps").read_text()  # ReportLab's.
    for child in (children := children_of(demo.process.pid)):
        os.kill(child, signal.SIGKILL)
    assert children

    def exported():
        answer = demo.call(operator, "GET", "journal/export/")
        assert answer.status_code == 200 or answer.json()["code"] == "not_stored"
        return answer.status_code == 200 and answer

    answer = eventually(exported)
    assert answer.headers["Content-Encoding"] == "gzip"
    assert answer.num_bytes_downloaded == int(answer.headers["Content-Length"])
    journal.write_bytes(answer.content)
    assert json.loads(installation.run("verify", journal, "--json").stdout)["sound"]
    assert demo.call(demo.user("trader"), "GET", "journal/export/").status_code == 403
    assert httpx.get(f"{demo.url}/control/journal.jsonl", trust_env=False).status_code == 302


def test_a_large_upload_is_answered_once_for_its_key(demo):
    operator = demo.user("operator")
    default = demo.call(operator, "GET", "defaults/").json()["results"][0]["id"]
    body = {"files": [{"name": "EUR-ESTR.csv", "content": "YWJj" * 400_000}]}
    first, again = (
        demo.call(operator, "POST", f"defaults/{default}/market/", body, **{"Idempotency-Key": "k"})
        for _ in "12"
    )
    assert (first.status_code, again.status_code, again.json()) == (202, 202, first.json())
    task = f"tasks/{first.json()['id']}/"
    assert eventually(lambda: demo.call(operator, "GET", task).json()["faults"])


def test_the_children_end_with_a_server_that_is_killed(demo):
    demo.call(demo.user("operator"), "GET", "fund/ledger.xlsx").raise_for_status()
    children = children_of(demo.process.pid)
    assert children
    demo.process.kill()

    def is_alive(pid):
        with suppress(OSError):
            return bool(Path(f"/proc/{pid}/cmdline").read_text())

    eventually(lambda: not any(map(is_alive, children)))
