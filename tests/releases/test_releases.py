"""Each release left its files in a folder here, and this version must still take them all."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from closeout import cases, proofs
from tests.releases.interface import breaks, interface
from tests.releases.reopened import losses

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
DATABASE = "postgresql" if os.environ.get("DATABASE_URL") else "sqlite"
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def recorded(release, database="sqlite"):
    return json.loads(gzip.decompress((release / f"{database}.answers.json.gz").read_bytes()))


def test_the_first_release_is_among_them():
    assert "1.0.0" in [release.name for release in RELEASES]


@each_release
def test_what_it_offered_to_programs_is_still_offered(release, db):
    assert breaks(json.loads((release / "interface.json").read_text()), interface()) == []


@each_release
def test_its_journal_receipt_and_case_file_still_hold(release):
    known = recorded(release)
    journal = proofs.verify(release / "journal.jsonl", keys=known["public_key"])["journal"]
    [receipt] = proofs.verify(release / "receipts.json", keys=known["public_key"])["receipts"]
    result = cases.calculate(cases.read_case(release / "case.json"))

    assert journal["hash"] == known["journal"]["hash"]
    assert (receipt["member"], receipt["counted"]) == ("ATL", True)
    assert result.dm_auctions["D1"].winner == "BRI"
    assert str(sum(result.losses.values())) == journal["defaults"][0]["loss"]


@each_release
def test_its_backup_opens_whole_and_its_auction_carries_on(release, installation):
    known, journal = recorded(release, DATABASE), installation.folder / "journal.jsonl"
    installation.environment["CLOSEOUT_SECRET_KEY"] = known["secret_key"]
    installation.environment.pop("REDIS_URL", None)
    restored = installation.run("restore", release / f"{DATABASE}.backup")
    assert restored.returncode == 0, restored.stderr

    record = release / f"{DATABASE}.answers.json.gz"
    done = subprocess.run(
        [sys.executable, "-m", "tests.releases.reopened", record, journal],
        env=installation.environment,
        cwd=installation.folder,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == []
    assert known["journal"]["hash"] in journal.read_text()
    verified = proofs.verify(journal, keys=known["public_key"])["journal"]
    assert "DM Auction D3" in verified["auctions"]


def test_a_break_of_the_interface_is_noticed():
    def part(offers, requires=()):
        return {"offers": offers, "requires": requires}

    old = {"gone": part([]), "bid": part(["body", "body.price", "body.note"])}
    new = {"bid": part(["body", "body.price", "body.by", "body.by.id"], ["body.by", "body.by.id"])}
    assert breaks(old, new) == [
        "bid has lost body.note",
        "bid now requires body.by",
        "gone is gone",
    ]


def test_a_changed_figure_or_a_lost_row_is_noticed():
    old = {"loss": "1.00", "rows": [{"id": 1}, {"id": 2}]}
    assert list(losses(old, {"loss": "1.00", "rows": [*old["rows"], {}], "new": 1}, "")) == []
    found = list(losses(old, {"loss": "1.01", "rows": [{"id": 2}]}, ""))
    assert found == [".loss was '1.00' and is '1.01'", ".rows[0] is gone"]
