"""`verify` on an auction's window: each rule is broken once, by a signer that lies."""

import copy
from datetime import datetime, timedelta

import pytest

from closeout_core.proof.signatures import ProofFault
from closeout_core.proof.windows import check_window, disturbances

CLOSE = datetime.fromisoformat("2026-12-14T10:00:00+00:00")


def at(seconds):
    return (CLOSE + timedelta(seconds=seconds)).isoformat()


def entry(action, seconds, actor="(clock)", **detail):
    told = {"action": action, "at": at(seconds), "actor": actor, "subject": "a", "seq": 1}
    return told | {"detail": {"auction": "DM Auction D1", **detail}}


def bid(seconds, stored=None, **more):
    stored_at = at(seconds if stored is None else stored)
    return entry("bid.placed", seconds, member="ATL", stored_at=stored_at, **more)


ANNOUNCED = entry("auction.announced", -900, closes_at=at(0), can_be_held=True, quorum=1)
OUTAGE = entry("auction.interrupted", -50, began=at(-60), ended=at(-50))
HELD = entry("auction.held", 3, causes=[{"kind": "asked", "by": "one"}])
RELEASED = entry("auction.released", 9, "two", proposed_by="one")
REOPENED = entry("auction.reopened", 9, "two", closes_at=at(20))
SHUT, MISSED = entry("auction.shut", 1), entry("bid.missed", -4, member="ATL", received_at=at(-5))


def check(entries, closed=30, beat=25, bidders=1):
    close = entry("auction.closed", closed, beat_at=at(beat))
    check_window([ANNOUNCED, *entries], close, ["ATL"], bidders)


@pytest.mark.parametrize(
    ("entries", "more", "cause"),
    [
        ([bid(-10), bid(-15, -14)], {}, "does not replace the one acknowledged before it"),
        ([bid(-10), bid(-15, -14, overtaken=True)], {}, "does not replace"),
        ([SHUT, bid(-1)], {}, "after another had been refused as late"),
        ([], {"closed": -5}, "opened before the closing time"),
        ([OUTAGE], {}, "should have been held. No bid could be stored for 10 s"),
        ([bid(-9), MISSED], {}, "should have been held. We failed to store"),
        ([], {"bidders": 0}, "should have been held. 0 firms have bid"),
        ([], {"beat": -20}, "nothing shows that bids could be stored"),
        ([HELD], {}, "no two operators"),
        ([HELD, RELEASED | {"actor": "one"}], {}, "one operator alone"),
        ([HELD, RELEASED], {"closed": 1800}, "stale prices"),
    ],
)
def test_what_breaks_a_rule_is_named(entries, more, cause):
    with pytest.raises(ProofFault, match=cause):
        check(entries, **more)


def test_what_keeps_the_rules_passes_and_is_summed_up():
    check([bid(-10), bid(-15, -9, overtaken=True), MISSED, bid(-3), SHUT, bid(-1, 2)])
    check([OUTAGE, HELD, RELEASED], closed=1799)
    check([OUTAGE, SHUT, HELD, REOPENED, bid(10)])
    outages, holds = disturbances(copy.deepcopy([OUTAGE, HELD, REOPENED, HELD]))
    assert outages == [{"auction": "DM Auction D1", "began": at(-60), "ended": at(-50)}]
    assert [hold["outcome"] for hold in holds] == ["reopened", "still held"]
