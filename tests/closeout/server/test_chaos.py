"""A short run of `make chaos`, and proof that its checker can fail."""

import copy
import json
import subprocess
import sys

from chaos import checker, plan
from tests.closeout.server.composing import needs_servers
from tests.shared import ROOT

SEED, FAULTS = 2, 6


def lose_a_bid(record, sale):
    del sale["listed"][checker.HOUSE][-1]


def leave_a_bid_uncounted(record, sale):
    del record["exported"]["dm_auctions"][0]["bids"][0]


def count_a_late_bid(record, sale):
    sale["closes_at"] = checker.acknowledged(sale)[-1]["sent"] - 1


def store_a_bid_with_no_receipt(record, sale):
    sale["listed"][checker.HOUSE].append({"id": "other"})


def close_twice(record, sale):
    record["journal"] *= 2


def name_another_winner(record, sale):
    for result in sale["results"]:
        result["winner"] = "DEF"


def leave_a_feed_behind(record, sale):
    sale["latest"]["F00"] += 1


def fail_without_redis(record, sale):
    checker.without_redis(record)[0]["failures"] = [[0, 1]]


CAUGHT_AS = {
    lose_a_bid: "lost",
    leave_a_bid_uncounted: "lost",
    count_a_late_bid: "late",
    store_a_bid_with_no_receipt: "unasked",
    close_twice: "result",
    name_another_winner: "result",
    leave_a_feed_behind: "feed",
    fail_without_redis: "redis",
}


@needs_servers
def test_a_short_run_finds_nothing_and_its_checker_would_have(tmp_path):
    options = ["--faults", FAULTS, "--seed", SEED, "--firms", 3, "--json", "--keep", tmp_path / "k"]
    command = [sys.executable, "-m", "chaos", *map(str, options)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    totals = json.loads(done.stdout)
    assert (totals["faults"], totals["violations"]) == (FAULTS, 0)
    assert totals["of them with Redis down"] > 0

    record = json.loads((tmp_path / "k" / "round-1.json").read_text())
    calculated = checker.calculate(record)
    assert checker.judge(record, calculated) == []
    for spoil, word in CAUGHT_AS.items():
        spoilt = copy.deepcopy(record)
        spoil(spoilt, spoilt["auctions"][1])
        found = {finding.split(":")[0] for finding in checker.judge(spoilt, calculated)}
        assert word in found, spoil.__name__
    price = record["auctions"][1]["bids"][0]["ticket"]["price"]
    assert list(checker.prices_in(f"failed at {price}", record))


def test_a_seed_decides_the_faults_and_every_target_is_hit():
    rounds = plan.rounds(101, 7)
    assert rounds == plan.rounds(101, 7) != plan.rounds(101, 8)
    faults = [fault for planned in rounds for fault in planned]
    assert len(faults) == 101
    assert {fault.target for fault in faults} == {*plan.PROCESSES, plan.TASKS}
