"""A short run of `make chaos`, and proof that its checker can fail."""

import copy
import json
import subprocess
import sys

import pytest

from chaos import checker, plan
from chaos.checker import bids, results, secrets
from chaos.checker.record import HOUSE, acknowledged, prices_sent
from chaos.searches import prices_on_disk
from tests.closeout.server.composing import needs_servers
from tests.shared import ROOT

SEED, FAULTS = 2, 6


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A round without Redis, and one with an outage. Gives the totals and the two records."""
    kept = tmp_path_factory.mktemp("chaos") / "kept"
    options = ["--faults", FAULTS, "--seed", SEED, "--firms", 3, "--only", "outage", "--json"]
    command = [sys.executable, "-m", "chaos", *map(str, options), "--keep", kept]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    records = [json.loads((kept / f"round-{n}.json").read_text()) for n in (1, 2)]
    return json.loads(done.stdout), *((record, results.calculate(record)) for record in records)


def lose_a_bid(record, sale):
    del sale["listed"][HOUSE][-1]


def leave_a_bid_uncounted(record, sale):
    del record["exported"]["dm_auctions"][0]["bids"][0]


def count_a_late_bid(record, sale):
    sale["closings"][0] = acknowledged(sale)[-1]["sent"] - 1


def store_a_bid_with_no_receipt(record, sale):
    sale["listed"][HOUSE].append({"id": "other"})


def close_twice(record, sale):
    record["journal"] *= 2


def name_another_winner(record, sale):
    for result in sale["results"]:
        result["winner"] = "DEF"


def send_no_invoice(record, sale):
    sale["follow_up"] = "failed"


def leave_a_feed_behind(record, sale):
    sale["latest"]["F00"] += 1


def fail_without_redis(record, sale):
    bids.without_redis(record)[0]["failures"] = [{"port": 0, "ended": 0, "code": None}]


def let_an_earlier_version_win(record, sale):
    """As a clock that stepped back did: receipts, lists and result all agree with each other."""
    first, *_, last = (bid for bid in sale["bids"] if bid["firm"] == "F00" and bid["status"] == 201)
    here, there = sale["bids"].index(first), sale["bids"].index(last)
    sale["bids"][here], sale["bids"][there] = last, first


def take_a_bid_after_a_refusal(record, sale):
    first = acknowledged(sale)[0]
    sale["bids"].append(first | {"status": 409, "answer": {"code": "closed"}})


def keep_a_bid_waiting(record, sale):
    sale["bids"][0]["answered"] += 5


def leave_a_price_on_disk(record, sale):
    sale["searches"].append({"sealed": True, "found": [min(prices_sent(sale))]})


def decide_after_a_failed_bid(record, sale):
    failure = {"port": 0, "ended": sale["closings"][0] - 1, "code": "not_stored"}
    sale["bids"].append(sale["bids"][0] | {"status": 409, "answer": {}, "failures": [failure]})


def hold_for_want_of_redis(record, sale):
    sale["holds"] = [{"remedy": "decision", "acted": 0}]


def spoil_a_download(record, sale):
    record["faults"][0]["downloads"] = {"wrong": 1}


def decide_after_an_outage(record, sale):
    sale["holds"] = []


def decide_before_the_operators(record, sale):
    sale["decided"] = sale["holds"][0]["acted"] - 1


# By the round that is spoiled.
CAUGHT_AS = {
    1: {
        lose_a_bid: "lost",
        leave_a_bid_uncounted: "lost",
        let_an_earlier_version_win: "superseded",
        count_a_late_bid: "late",
        take_a_bid_after_a_refusal: "after another was refused as late",
        store_a_bid_with_no_receipt: "unasked",
        close_twice: "result",
        name_another_winner: "result",
        send_no_invoice: "never done",
        leave_a_feed_behind: "feed",
        fail_without_redis: "redis",
        keep_a_bid_waiting: "slow",
        leave_a_price_on_disk: "disk",
        decide_after_a_failed_bid: "though we failed to store a bid",
        hold_for_want_of_redis: "it was held, though",
        spoil_a_download: "download",
    },
    2: {
        decide_after_an_outage: "after an outage",
        decide_before_the_operators: "before the operators acted",
    },
}


@needs_servers
def test_a_short_run_finds_nothing(run):
    totals = run[0]
    assert (totals["faults"], totals["violations"]) == (FAULTS, 0)
    assert totals["of them with Redis down"] > 0
    assert totals["of them with an outage of over 5 s"] == 2
    assert totals["auctions whose opened prices the search found"] >= 2


@needs_servers
@pytest.mark.parametrize(
    ("number", "spoil"), [(number, spoil) for number in CAUGHT_AS for spoil in CAUGHT_AS[number]]
)
def test_its_checker_would_have(run, number, spoil):
    record, calculated = copy.deepcopy(run[number])
    assert checker.judge(record, calculated) == []
    # One that was cancelled has no result to spoil.
    [*_, sale] = (auction for auction in record["auctions"] if auction["results"])
    spoil(record, sale)
    assert CAUGHT_AS[number][spoil] in " ".join(checker.judge(record, calculated))


@needs_servers
def test_a_price_in_a_log_is_caught(run):
    record, _ = run[1]
    assert list(secrets.prices_in(f"failed at {min(prices_sent(record['auctions'][1]))}", record))


def test_the_search_finds_a_price_bare_or_in_words(tmp_path):
    (tmp_path / "log").write_bytes(
        b'\0"-123456789.12"\xffYou pay EUR 987,654,321.09 at 10:00:01.25'
    )
    assert prices_on_disk([tmp_path], since=0) == {"123456789.12", "987654321.09"}


def test_a_seed_decides_the_faults_and_every_target_is_hit_in_every_way():
    rounds = plan.rounds(301, 7)
    assert rounds == plan.rounds(301, 7) != plan.rounds(301, 8)
    faults = [fault for planned in rounds for fault in planned]
    assert len(faults) == 301
    assert {fault.target for fault in faults} == set(plan.TARGETS)
    wanted = {*plan.THEMES, *plan.CLOCK_KINDS} - {"crashes", "calm"}
    assert wanted <= {fault.kind for fault in faults}


def test_what_a_user_cannot_do_is_left_out_and_made_up_for():
    left_out = ("full-disk", "database-step")
    kinds = [fault.kind for planned in plan.rounds(301, 7, left_out=left_out) for fault in planned]
    assert len(kinds) == 301 and not set(kinds) & set(left_out)
