"""Where files are: the examples, and the cases and public data that live beside the project."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
SHARED = Path(os.environ.get("CLOSEOUT_SHARED", ROOT.parent / "shared"))
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def sources():
    """Every Python file of the six packages."""
    packages = ("closeout", "hedging", "auctions", "members", "journal", "closeout_core")
    return [file for package in packages for file in sorted((ROOT / package).rglob("*.py"))]
