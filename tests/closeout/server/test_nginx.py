"""Bids, feeds, uploads and downloads through a real nginx, with the shipped configuration."""

import base64
import json
import os
import re
import shutil
import ssl
from contextlib import suppress
from typing import NamedTuple

import httpx
import pytest
from websockets.sync.client import connect

from chaos import downloads
from chaos.processes import Process, free_port
from closeout.server.processes import KEEP_ALIVE_SECONDS
from tests.certificates import issue
from tests.servers import Installation, eventually
from tests.shared import ROOT

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
pytestmark = pytest.mark.skipif(not NGINX, reason="nginx is not installed")
PRICE = "987654321.98"
STAGE = """
import json, pathlib, ssl, httpx
from chaos.stage import announce
with httpx.Client(base_url={url!r}, verify=ssl.create_default_context(cafile={ca!r})) as http:
    stage = announce(http, ["ATL"], 3600, with_file=True)
pathlib.Path("stage.json").write_text(json.dumps(stage))
"""


def configuration(folder, certificates, plain, secure, upstream):
    """The shipped file, in which only addresses and paths are changed."""
    text = (ROOT / "deploy" / "nginx.conf").read_text()
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    for shipped, here in {
        "listen 80": f"listen 127.0.0.1:{plain}",
        "listen 443": f"listen 127.0.0.1:{secure}",
        "127.0.0.1:8000": f"127.0.0.1:{upstream}",
        "https://closeout.example.org": f"https://127.0.0.1:{secure}",
        "/etc/closeout": str(certificates.key.parent),
        "/var/log/nginx": str(folder),
        "/run": str(folder),
        # A temporary file would fail its request, since these folders are then removed.
        "http {": "http {" + "".join(f"{kind}_temp_path {folder}/{kind}_temp;" for kind in kinds),
    }.items():
        assert shipped in text
        text = text.replace(shipped, here)
    return text


class Front(NamedTuple):
    http: httpx.Client
    tls: ssl.SSLContext
    plain: int
    folder: object
    default: int
    sale: str
    file: str
    operator: dict
    trader: dict


@pytest.fixture(scope="module")
def front(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nginx")
    certificates, (plain, secure, upstream) = issue(folder), (free_port() for _ in range(3))
    (folder / "nginx.conf").write_text(configuration(folder, certificates, plain, secure, upstream))
    url, tls = f"https://127.0.0.1:{secure}", ssl.create_default_context()
    tls.load_verify_locations(certificates.authority)
    kept = {n: v for n, v in os.environ.items() if not n.startswith(("CLOSEOUT_", "DJANGO_"))}
    given = {"CLOSEOUT_URL": url, "PYTHONPATH": str(ROOT), "CLOSEOUT_LOG_LEVEL": "INFO"}
    server = Installation(folder, kept | given | {"no_proxy": "127.0.0.1"})
    command = [NGINX, "-c", folder / "nginx.conf", "-e", folder / "error.log", "-g", "daemon off;"]
    with httpx.Client(base_url=url, verify=tls, trust_env=False, timeout=60) as http:

        def answers():
            with suppress(httpx.TransportError):
                return http.get("/readyz").is_success

        nginx = Process("nginx", command, folder, answers=answers)
        try:
            server.start("serve", "--port", upstream, "--quiet")
            nginx.start()
            nginx.wait_until_it_answers()
            for temporary in folder.glob("*_temp"):
                temporary.rmdir()
            where = {"url": f"{url}/api/v1/", "ca": str(certificates.authority)}
            server.python(STAGE.format(**where))
            record, tokens, _ = json.loads((folder / "stage.json").read_text())
            yield Front(
                *(http, tls, plain, folder, record["default"]),
                *(record["auctions"][1]["id"], f"/api/v1/{record['file']}"),
                *({"Authorization": f"Bearer {token}"} for token in tokens.values()),
            )
        finally:
            nginx.stop()
            server.stop()


def bid(front, **headers):
    path, body = f"/api/v1/auctions/{front.sale}/bids/", {"price": PRICE, "confirm": True}
    return front.http.post(path, json=body, headers=front.trader | headers)


def test_a_bid_is_taken_and_its_feed_hears_of_it(front):
    url = f"wss://127.0.0.1:{front.http.base_url.port}/ws/auctions/{front.sale}/"
    with connect(url, ssl=front.tls, additional_headers=front.trader, proxy=None) as feed:
        assert json.loads(feed.recv(30))["type"] == "snapshot"
        receipt = bid(front)
        assert (receipt.status_code, receipt.json()["price"]) == (201, PRICE)
        eventually(lambda: json.loads(feed.recv(30)).get("receipt") == receipt.json()["id"])


def test_a_bid_from_javas_client_keeps_its_body(front):
    answer = bid(front, Connection="Upgrade, HTTP2-Settings", Upgrade="h2c")
    assert (answer.status_code, answer.json()["price"]) == (201, PRICE)


def test_an_upload_of_megabytes_passes_and_closeout_words_the_refusal_of_a_strangers(front):
    rows = b"\n" * 3_000_000
    body = {
        "group": "IRS",
        "files": [{"name": "a.csv", "content": base64.b64encode(rows).decode()}],
    }
    path = f"/api/v1/defaults/{front.default}/trades/"
    assert front.http.post(path, json=body, headers=front.operator).is_success
    refused = front.http.post(path, json=body)
    assert (refused.status_code, refused.json()["code"]) == (413, "too_large")


def test_a_download_comes_whole_and_can_be_resumed(front):
    for encoding in ("gzip", "identity"):
        whole = front.http.get(front.file, headers=front.trader | {"Accept-Encoding": encoding})
        assert whole.content == downloads.content()
    rest = front.http.get(front.file, headers=front.trader | {"Range": "bytes=1000-"})
    assert (rest.status_code, rest.content) == (206, whole.content[1000:])


def test_http_leads_to_https_where_a_form_can_be_sent(front):
    moved = httpx.get(f"http://127.0.0.1:{front.plain}/sign-in/?a=1", trust_env=False)
    assert moved.headers["Location"] == str(front.http.base_url.join("/sign-in/?a=1"))
    page = front.http.get("/sign-in/", headers={"X-Forwarded-Proto": "http"})
    form = {"csrfmiddlewaretoken": page.cookies["__Host-csrftoken"], "username": "a"}
    origin = {"Origin": str(front.http.base_url).rstrip("/")}
    assert front.http.post("/sign-in/", data=form, headers=origin).status_code in (200, 400)


def test_no_secret_link_is_logged_and_no_caller_chooses_its_address(front):
    front.http.get("/welcome/7/s3cret/?code=s3cret", headers={"X-Forwarded-For": "203.0.113.9"})
    eventually(lambda: "/welcome/..." in (front.folder / "access.log").read_text())
    logs = "".join(log.read_text() for log in front.folder.glob("*.log"))
    assert "s3cret" not in logs and "203.0.113.9" not in logs and PRICE not in logs


def test_nginx_gives_an_idle_connection_up_before_closeout_does():
    text = (ROOT / "deploy" / "nginx.conf").read_text()
    assert (
        int(re.search(r"upstream .*?keepalive_timeout (\d+)s", text, re.S)[1]) < KEEP_ALIVE_SECONDS
    )
