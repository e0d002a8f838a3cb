"""The `Idempotency-Key` of routes other than that for bids."""

import pytest
from django.db import OperationalError
from django.utils import timezone

from closeout.workflows.money.items import EnterItems
from hedging.models import Offer
from journal.commands import Command
from journal.models import Entry, UsedKey
from tests.world import quote, refusal

RECOVERY = {"kind": "recovery", "amount": "7m"}
WEEK = 7 * 24 * 3600


def send(person, path, body, key="k1"):
    return person.post(path, body, **{"Idempotency-Key": key})


def entered():
    return Entry.objects.filter(action="item.entered").count()


@pytest.fixture
def path(world):
    return f"{world.default}items/"


def test_the_same_key_and_body_act_once_however_the_body_is_spelled(world, path):
    first = send(world.operator, path, RECOVERY)
    again = send(world.operator, path, '{ "amount":"7m",\n"kind":"recovery" }')
    assert (first.status_code, again.status_code, entered()) == (201, 201, 1)
    assert (again.content, again["Content-Type"]) == (first.content, first["Content-Type"])
    assert (first.get("Idempotent-Replayed"), again["Idempotent-Replayed"]) == (None, "true")


def test_with_another_body_or_route_the_key_is_refused(world, path):
    send(world.operator, path, RECOVERY)
    assert refusal(send(world.operator, path, RECOVERY | {"amount": "8m"})) == (409, "key_reused")
    assert refusal(send(world.operator, "fund/movements/", RECOVERY)) == (409, "key_reused")
    assert entered() == 1


def test_without_a_key_with_another_or_from_another_caller_it_acts_again(world, path):
    answers = [
        *(world.operator.post(path, RECOVERY) for _ in range(2)),
        *(send(world.operator, path, RECOVERY, key) for key in ("k1", "k2")),
        send(world.approver, path, RECOVERY, "k1"),
    ]
    assert len({answer.json()["id"] for answer in answers}) == entered() == 5


def test_a_refusal_that_did_nothing_leaves_the_key_free(world, path):
    unknown = {"kind": "cost", "group": "NONE", "amount": "1", "note": "Fees"}
    assert send(world.operator, path, {"kind": "recovery"}).status_code == 400
    assert send(world.operator, path, unknown).status_code == 400
    assert (send(world.operator, path, RECOVERY).status_code, entered()) == (201, 1)


def test_a_refusal_that_was_recorded_is_recorded_once(world):
    auction = world.announce("hedging")
    world.atl.bid(auction, lines=[quote(2, 1, -2)])
    world.close()
    offer = Offer.objects.get(member__code="CAM")
    offer.round.ended_at = timezone.now()  # As if it ended while the answer waited for its lock.
    offer.round.save()
    answers = [send(world.cam, f"{auction}offers/1/", {"accept": True}) for _ in range(2)]
    assert [refusal(answer) for answer in answers] == [(409, "missed")] * 2
    assert Entry.objects.filter(action="bid.missed").count() == 1


def test_after_a_crash_between_effect_and_answer_the_repeat_does_not_act(world, path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Command, "keep", lambda *_: None)
        send(world.operator, path, RECOVERY)
    world.wait(30, worker=False)
    assert (refusal(send(world.operator, path, RECOVERY)), entered()) == ((409, "answer_lost"), 1)


def test_nor_after_a_failure_that_followed_the_effect(world, path, monkeypatch):
    take = EnterItems.take

    def enter_and_fail(*given):
        take(*given)
        raise OperationalError

    with monkeypatch.context() as patch:
        patch.setattr(EnterItems, "take", enter_and_fail)
        assert refusal(send(world.operator, path, RECOVERY)) == (503, "not_stored")
    assert (refusal(send(world.operator, path, RECOVERY)), entered()) == ((409, "answer_lost"), 1)


def test_a_key_lasts_a_week_and_its_answer_is_then_deleted(world, path):
    for key in ("k1", "k2"):
        send(world.operator, path, RECOVERY, key)
    world.wait(WEEK - 1, worker=False)
    send(world.operator, path, RECOVERY)
    assert entered() == 2
    world.wait(1, worker=False)
    send(world.operator, path, RECOVERY)
    assert (entered(), UsedKey.objects.count()) == (3, 1)


def test_a_token_and_a_price_come_again_and_are_not_stored_in_the_clear(world):
    drafts = f"{world.announce('dm')}drafts/"
    tokens = [send(world.atl, "tokens/", {"name": "Robot"}).json()["token"] for _ in range(2)]
    drafted = [send(world.atl, drafts, {"price": "43217654"}, "key 2").json() for _ in range(2)]
    assert tokens[0] == tokens[1] and drafted[0] == drafted[1]
    assert drafted[0]["price"] == "43217654.00"
    rows = [f"{row.id} {row.fingerprint} {bytes(row.answer)}" for row in UsedKey.objects.all()]
    assert len(rows) == 2
    for secret in (tokens[0], "43217654", "key 2", "status"):
        assert secret not in "".join(rows)


def test_a_token_of_less_scope_is_not_given_the_stored_answer(world):
    send(world.operator, "tokens/", {"name": "Full"})
    reader = world.operator.do("tokens/", {"name": "Reader", "scope": "read"})["token"]
    headers = {"Idempotency-Key": "k1", "Authorization": f"Bearer {reader}"}
    assert world.operator.post("tokens/", {"name": "Full"}, **headers).status_code == 403
