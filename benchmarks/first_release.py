"""`trades value` of release 1.0.0: the baseline for all work on a book of trades.

The release is checked out from this repository's history, and runs on the libraries at hand.
"""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from closeout_core.swaps.market_files import write_market
from closeout_core.swaps.writers import trades_csv

COMMIT = "d947f12"
ROOT = Path(__file__).parent.parent
# A child's peak memory starts from its parent's, so a small go-between starts the command.
MEASURED = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
command = [sys.executable, "-m", "closeout", *sys.argv[1:]]
subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
took, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
print(json.dumps([took, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024]))
"""


class Cost(NamedTuple):
    """What a piece of work took."""

    seconds: float
    processor_seconds: float
    peak_mb: float


@contextmanager
def checkout():
    """The release, in a temporary worktree."""
    with tempfile.TemporaryDirectory() as folder:
        git, tree = ["git", "-C", ROOT, "worktree"], Path(folder, "release")
        if subprocess.run([*git, "add", "--quiet", "--detach", tree, COMMIT]).returncode:
            sys.exit(f"The baseline needs a clone whose history has the commit {COMMIT}.")
        try:
            yield tree
        finally:
            subprocess.run([*git, "remove", "--force", tree], check=True)


def trades_value(trades, market, as_of, runs=3):
    """The best of some runs, from a CSV file of the trades to JSON."""
    arguments = ["trades", "value", "book.csv", "--market", ".", "--as-of", str(as_of), "--json"]
    with checkout() as tree, tempfile.TemporaryDirectory() as folder:
        for name, content in {**write_market(market), "book.csv": trades_csv(trades)}.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_bytes(content)
        # The path comes before an installed Closeout.
        there = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(tree)}, "text": True}
        found = [sys.executable, "-c", "import closeout.cli as c; print(c.__file__)"]
        assert subprocess.check_output(found, **there).startswith(str(tree))
        return min(cost_of(arguments, **there) for _ in range(runs))


def cost_of(arguments, **options):
    """What a `closeout` command takes. The options are those of `subprocess.run`."""
    command = [sys.executable, "-c", MEASURED, *arguments]
    return Cost(*json.loads(subprocess.check_output(command, **options)))
