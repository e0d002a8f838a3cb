"""SQLite's backup. PostgreSQL's is in test_compose.py."""

import shutil
import sqlite3
from contextlib import closing


def rows(folder):
    with closing(sqlite3.connect(folder / "closeout.sqlite3")) as database:
        return sorted(line for line in database.iterdump() if "sqlite_sequence" not in line)


def test_a_backup_comes_back_whole_and_only_where_it_belongs(installation):
    def refusal(*arguments):
        done = installation.run(*arguments)
        assert done.returncode == 2 and "Traceback" not in done.stderr, done.stderr
        return done.stderr

    folder = installation.folder
    assert "no database here" in refusal("backup", "b.backup", "--data", "old")
    installation.run("init", "--name", "Utopia", "--operator", "first", "--data", "old")
    assert (
        "bids of decided auctions" in installation.run("backup", "b.backup", "--data", "old").stderr
    )
    assert (folder / "b.backup").stat().st_mode & 0o077 == 0
    assert "exists already" in refusal("backup", "b.backup", "--data", "old")
    assert "not empty" in refusal("restore", "b.backup", "--data", "old")
    assert "another secret key" in refusal("restore", "b.backup", "--data", "new")

    assert not (folder / "new" / "secret-key").exists()
    shutil.copy(folder / "old" / "secret-key", folder / "new")
    (folder / "cut").write_bytes((folder / "b.backup").read_bytes()[:-100])
    assert "cut: this is not a Closeout backup" in refusal("restore", "cut", "--data", "new")
    assert "unbroken" in installation.run("restore", "b.backup", "--data", "new").stdout
    assert rows(folder / "new") == rows(folder / "old")

    # With the key lost, the operator comes back in by a new link, under a new public key.
    assert "unbroken" in installation.run("restore", "b.backup", "--new-key", "--data", "x").stdout
    old, new = (installation.run("keys", "--data", each).stdout for each in ("old", "x"))
    assert old != new and len(new.strip()) == 64
    assert installation.run("reset-sign-in", "first", "--data", "x").stdout.startswith("/welcome/")
