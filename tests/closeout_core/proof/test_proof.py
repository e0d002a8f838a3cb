import copy
import hashlib
import json

import pytest
from click.testing import CliRunner
from django.db import IntegrityError, connection, transaction
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st

from auctions.models import Bid
from closeout.cli import main
from closeout_core.proof import digests
from closeout_core.proof.journals import HEAD, START, entry_hash
from closeout_core.proof.signatures import canonical, sha256
from journal import keys
from journal.models import Entry
from tests.world import quote

WHY = {"reason": "An outage"}


@pytest.fixture
def verify(tmp_path):
    def run(documents, *options):
        path = tmp_path / "file.json"
        path.write_text("".join(json.dumps(each) + "\n" for each in documents))
        return CliRunner().invoke(main, ["verify", str(path), *options])

    return run


def refused(outcome):
    assert outcome.exit_code == 2, outcome.output
    return outcome.output


def export(world):
    return [
        json.loads(line) for line in world.auditor.call("GET", "journal/export/").text.splitlines()
    ]


@pytest.fixture
def journal(world):
    """Two closed auctions with all that can befall one; one cancelled, and one still open."""
    sale, hedge = world.announce("dm", voluntary=["ELD"]), world.announce("hedging")
    world.appoint("CAM", "BRI", "selected_participant")
    world.atl.bid(sale, "39m")
    world.atl.bid(sale, "40123456.78")
    world.bri.bid(sale, "45m", member="CAM")
    world.eld.bid(sale, "49m")
    world.step(f"{sale}excuses/", {"members": ["ELD"], **WHY})
    world.atl.bid(hedge, lines=[quote(3, 1, -2), {"units": 1, "price_a": "0"}])
    world.cam.bid(hedge, lines=[quote(2, 1, -3)])
    world.cam.bid(hedge, withdrawn=True)
    world.close()
    world.step(f"{sale}excuses/", {"members": ["BRI"], **WHY})
    world.cam.do(f"{hedge}offers/1/", {"accept": True})
    world.bri.do(f"{hedge}offers/1/", {"accept": False})
    world.operator.do(f"{hedge}second-offer/", {"price": "-9"})
    world.bri.do(f"{hedge}offers/2/", {"accept": True})
    cancelled = world.announce("hedging", code="H2", currency="USD")
    world.atl.bid(cancelled, lines=[quote(2, 7654321, -7654322)])
    world.step(f"{cancelled}cancellation/", WHY)
    world.atl.bid(world.announce("dm", code="D2", currency="USD"), "7654321")
    return export(world)


def test_a_receipt_verifies_and_no_part_of_it_can_change(world, verify):
    receipt = world.atl.bid(world.announce("dm"), "40m")
    key = world.atl.get("key/")["key"]
    assert "You pay EUR 40,000,000.00" in verify([receipt], "--key", key).output
    assert "not a key that you pinned" in refused(verify([receipt], "--key", "0" * 64))
    for name in receipt:
        assert refused(verify([receipt | {name: "1"}]))


def test_after_the_close_a_bidder_can_show_that_its_bid_was_counted(world, verify):
    sale = world.announce("dm")
    for price in ("39m", "40m"):
        world.atl.bid(sale, price)
    world.bri.bid(sale, "41m")
    world.close()
    own, theirs = world.atl.get(f"{sale}bids/"), world.bri.get(f"{sale}bids/")["results"][0]
    found = json.loads(verify([own], "--json").stdout)["receipts"]
    assert [receipt["counted"] for receipt in found] == [False, True]
    replaced, standing = own["results"]
    assert standing["inclusion"]["seal"] == theirs["inclusion"]["seal"]
    assert theirs["commitment"] not in json.dumps(own)
    assert "not in the digest" in refused(verify([replaced | {"inclusion": standing["inclusion"]}]))


@given(st.integers(1, 40))
def test_a_path_proves_its_own_commitment_and_looks_the_same_among_any_number(count):
    commitments = [sha256(number) for number in range(count)]
    trees = [digests.Tree(seed * 32, commitments) for seed in ("aa", "bb")]
    for tree in trees:
        place, path = tree.places[commitments[0]], tree.path(commitments[0])
        assert digests.digest_from(commitments[0], place, path) == tree.digest
        assert digests.digest_from(sha256("another"), place, path) != tree.digest
    # No hash that a bidder could know beforehand marks an empty branch.
    assert len({node for tree in trees for node in tree.path(commitments[0])}) == 2 * digests.DEPTH


def test_a_pinned_key_carries_over_a_rotation(world, verify):
    sale, old = world.announce("dm"), keys.public_key().key
    before = world.atl.bid(sale, "40m")
    new = keys.rotate(timezone.now())
    after = world.bri.bid(sale, "41m")
    world.close()
    assert after["signature"]["key"] == new != old
    assert verify([before, after, world.atl.get(f"{sale}bids/")], "--key", old).exit_code == 0
    assert verify(export(world), "--key", old).exit_code == 0
    assert refused(verify([before], "--key", new))
    newest = keys.rotate(timezone.now())  # All that an auditor who comes later is given.
    assert verify(export(world), "--key", newest).exit_code == 0


def test_the_export_verifies_and_opens_only_closed_auctions(journal, verify):
    found = json.loads(verify(journal, "--json").stdout)["journal"]
    assert sorted(found["auctions"]) == ["DM Auction D1", "Hedging Auction H1"]
    text = json.dumps(journal)
    assert "40123456.78" in text and "7654321" not in text


def test_a_changed_missing_reordered_or_cut_off_line_is_noticed(journal, verify):
    for at in range(0, len(journal), 7):
        rest = journal[:at] + journal[at + 1 :]
        assert refused(verify(rest))
        assert refused(verify(journal[:at] or [{}]))
        assert refused(verify([*journal[:at], journal[at] | {"at": "now"}, *journal[at + 1 :]]))
        assert refused(
            verify([*rest[: at + 1], journal[at], *rest[at + 1 :]] if rest[at:] else rest)
        )
    assert "line 6: entry 5 is missing" in refused(verify(journal[:5] + journal[6:]))
    assert "cut off" in refused(verify(journal[:-1]))
    last = max(at for at, line in enumerate(journal) if "seq" in line)
    assert "signed for" in refused(verify(journal[:last] + journal[last + 1 :]))


def signed_anew(lines):
    """What someone who holds the key could do to a journal."""
    body, previous = lines[:-1], START
    entries = [line for line in body if "seq" in line]
    for seq, entry in enumerate(entries, 1):
        entry |= {"seq": seq, "previous": previous}
        entry["hash"] = previous = entry_hash(entry)
    head = {"format": HEAD, "entries": len(entries), "hash": previous, "at": "now"}
    return [
        *body,
        keys.signer().sign(
            head | {"contents": hashlib.sha256(b"\n".join(map(canonical, body))).hexdigest()}
        ),
    ]


def test_results_are_worked_out_again_even_if_the_signer_itself_lies(journal, verify):
    def forged(action, change):
        lines = copy.deepcopy(journal)
        change(
            next(
                x
                for x in lines
                if action in (x.get("action"), *x) and "H1" not in str(x.get("detail"))
            )
        )
        return refused(verify(signed_anew(lines)))

    assert verify(signed_anew(copy.deepcopy(journal))).exit_code == 0
    lies = [
        ("auction.closed", lambda e: e["detail"]["result"].update(winner="ATL"), "does not follow"),
        ("auction.closed", lambda e: e["detail"]["counted"].pop(), "left out without a reason"),
        ("bid.placed", lambda e: e.update(at="2026-12-14T09:10:00+00:00"), "after the deadline"),
        ("opens", lambda line: line["prices"].update(price="1.00"), "not the one committed to"),
        ("result", lambda line: line["result"]["waterfall"][0].update(amount="1"), "from its case"),
        ("result", lambda line: line["case"]["dm_auctions"][0]["bids"].pop(), "as the journal has"),
        (
            "result",
            lambda line: line["case"]["hedging_auctions"][0].update(first_offer_accepted=[]),
            "as the journal has",
        ),
    ]
    for action, change, cause in lies:
        assert cause in forged(action, change)


@pytest.mark.parametrize("model", [Entry, Bid])
def test_the_database_itself_refuses_to_change_the_record(world, model):
    world.atl.bid(world.announce("dm"), "40m")
    table, before = model._meta.db_table, list(model.objects.values())
    for statement in (f"UPDATE {table} SET id = id + 1000000", f"DELETE FROM {table}"):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            connection.cursor().execute(statement)
    assert list(model.objects.values()) == before


@pytest.mark.parametrize(
    "content", [b"", b"{", b"[]", b"7", b'{"a":1,"a":2}', b"\xff\xfe\xfd", b'{"seq":1}']
)
def test_what_is_no_proof_is_refused_in_words(tmp_path, content):
    (path := tmp_path / "odd").write_bytes(content)
    assert "odd: " in refused(CliRunner().invoke(main, ["verify", str(path)]))
