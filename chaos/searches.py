"""A search of the disk for prices, as somebody would make it who has the database's files."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

# The cents come first, as a search for the full stop is quick.
_CENTS, _WHOLE = re.compile(rb"\.\d[1-9]"), re.compile(rb"\d{3},?\d{3},?\d{3}\Z")


def prices_on_disk(folders: Iterable[Path], since: float) -> set[str]:
    """All that reads like one of the firms' prices, in the files that were written since then."""
    found = set()
    for place, _, names in (each for folder in folders for each in os.walk(folder)):
        for file in (Path(place, name) for name in names):
            with suppress(OSError):  # The server removes files, and a failover all of them.
                data = file.read_bytes() if file.stat().st_mtime >= since else b""
                for cents in _CENTS.finditer(data):
                    if whole := _WHOLE.search(data[max(cents.start() - 11, 0) : cents.start()]):
                        found.add((whole[0].replace(b",", b"") + cents[0]).decode())
    return found
