"""The commands as real processes, on whichever database and broker the environment names."""

import json
import subprocess
import sys

import httpx
from websockets.sync.client import connect

from tests.results import assert_same_result
from tests.servers import eventually, sign_in
from tests.shared import EXAMPLES

EXAMPLE = EXAMPLES / "small-default.yaml"


def test_an_acknowledged_bid_survives_kill_9_and_is_counted(installation):
    demo = installation.demo()
    trader, operator, sale = demo.user("trader"), demo.user("operator"), demo.open_auction("dm")
    bid = ("POST", f"auctions/{sale}/bids/", {"price": "987654321987.65"})
    receipt = demo.call(trader, *bid, **{"Idempotency-Key": "once"})
    demo.process.kill()
    assert receipt.status_code == 201

    again = installation.demo()
    assert again.users == demo.users
    feed = f"{again.url.replace('http', 'ws')}/ws/auctions/{sale}/"
    bearer = {"Authorization": f"Bearer {trader['token']}"}
    with connect(feed, additional_headers=bearer, proxy=None) as socket:
        assert json.loads(socket.recv(30))["auction"]["duties"][0]["has_bid"]
        again.call(operator, "POST", f"auctions/{sale}/close/").raise_for_status()
        eventually(lambda: json.loads(socket.recv(60))["type"] == "result")
    assert again.call(trader, "GET", f"auctions/{sale}/result/").json()["result"]["won"]
    assert again.call(trader, *bid, **{"Idempotency-Key": "once"}).json() == receipt.json()
    assert again.call(trader, *bid).status_code == 409

    exported = installation.folder / "case.json"
    exported.write_text(installation.run("export", 1, "--data", "data").stdout)
    offline = json.loads(installation.run("calculate", exported, "--json", "--working").stdout)
    assert offline == again.call(operator, "GET", "defaults/1/waterfall/").json()["result"]
    assert "987654321987" not in installation.log.read_text()


def test_the_example_program_bids_and_follows_the_feed(installation):
    demo = installation.demo()
    auctions = [demo.open_auction(kind) for kind in ("hedging", "dm")]
    environment = installation.environment | {"CLOSEOUT_TOKEN": demo.user("trader")["token"]}
    command = [sys.executable, EXAMPLE.with_name("bid_by_api.py"), demo.url, "--price", "500m"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as program:
        try:
            said = [program.stdout.readline() for _ in range(4)]
            for auction in auctions:
                demo.call(demo.user("operator"), "POST", f"auctions/{auction}/close/")
            rest = program.communicate(timeout=90)[0]
        finally:
            program.kill()
    assert "You pay USD 500,000,000.00 if you win." in "".join(said) and "snapshot" in said[3]
    assert ": closed" in rest and '"won":true' in rest


def test_rehearse_plays_a_case_through_a_real_server(installation):
    played = installation.run("rehearse", EXAMPLE, "--json", "--keep", "kept")
    assert played.returncode == 0, played.stderr
    offline = installation.run("calculate", EXAMPLE, "kept/case.json", "--json").stdout
    for line in offline.splitlines():
        assert_same_result(json.loads(played.stdout), json.loads(line))
    journal = (installation.folder / "kept" / "journal.jsonl").read_text()
    assert journal.count('"bid.placed"') == 7
    assert not (installation.folder / "closeout-data").exists()


def test_a_real_installation_is_served_and_no_drill_command_touches_it(installation):
    founding = ("init", "--name", "Utopia Clearing", "--operator", "first")
    password = installation.run(*founding).stdout.strip()
    assert "already holds a clearing house" in installation.run(*founding).stderr
    refused = installation.run("demo", "--port", 0, "--data", "closeout-data")
    assert (refused.returncode, "real installation" in refused.stderr) == (2, True)
    missing = installation.run("export", 7)
    assert (missing.returncode, "there is no default 7" in missing.stderr) == (2, True)

    url = installation.serve()
    with httpx.Client(base_url=url, trust_env=False, follow_redirects=True) as browser:
        assert browser.get("/demo/").status_code == 404
        sign_in(browser, "first", password)
        assert "No member is in default" in browser.get("/").text
