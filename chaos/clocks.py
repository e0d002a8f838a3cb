"""The clocks of Closeout's processes and of the database, each set by a file of its own."""

import os
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

DATABASE = "postgres"


@cache
def faketime() -> Path | None:
    """libfaketime, which alone can give PostgreSQL another time than this machine's."""
    places = ("usr/lib*/faketime", "usr/lib/*/faketime", "usr/local/lib/faketime")
    found = (file for place in places for file in Path("/").glob(f"{place}/libfaketime.so.1"))
    return next(found, None)


class Clocks:
    """`folder` must be one that PostgreSQL's user can read."""

    def __init__(self, folder: Path, processes: Iterable[str]) -> None:
        self.folder, self.processes = folder, list(processes)
        folder.chmod(0o755)
        self.set_right()

    def command(self, process: str) -> list[str]:
        """What stands for `closeout`, in that process."""
        return [sys.executable, "-m", "chaos.skewed", str(self.folder / process)]

    def environment_of_database(self) -> dict[str, str] | None:
        if not faketime():
            return None
        return os.environ | {
            "LD_PRELOAD": str(faketime()),
            "FAKETIME_TIMESTAMP_FILE": str(self.folder / DATABASE),
            **dict.fromkeys(("FAKETIME_NO_CACHE", "FAKETIME_DONT_FAKE_MONOTONIC"), "1"),
            **dict.fromkeys(("FAKETIME_DISABLE_SHM", "NO_FAKE_STAT"), "1"),
        }

    def set_fast(self, name: str, seconds: int) -> None:
        (new := self.folder / f"{name}.new").write_text(f"{seconds:+}")
        new.chmod(0o644)
        new.replace(self.folder / name)

    def set_right(self) -> None:
        for name in (*self.processes, DATABASE):
            self.set_fast(name, 0)
