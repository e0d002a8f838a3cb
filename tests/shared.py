"""Reference cases and public data, which live beside the project and never in it."""

import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("CLOSEOUT_SHARED", Path(__file__).parents[2] / "shared"))
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")
