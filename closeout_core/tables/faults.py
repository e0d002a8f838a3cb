"""What is wrong with a file, and where."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

LISTED = 50


@dataclass(frozen=True, slots=True)
class FileFault:
    """One thing that is wrong with a file, and its place there."""

    file: str
    place: str  # "row 7, column currency", "line 120", or empty for the whole file
    message: str

    @property
    def row(self) -> int:
        """The row or line, to sort by; 0 for the whole file."""
        number = re.match(r"(?:row|line) (\d+)", self.place)
        return int(number[1]) if number else 0

    def __str__(self) -> str:
        return f"{self.file}{', ' if self.place else ''}{self.place}: {self.message}"


class FileFaults(ValueError):
    """Input that cannot be used. Its text lists the first faults; `faults` has them all."""

    def __init__(self, faults: Iterable[FileFault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:LISTED]]
        if len(self.faults) > LISTED:
            lines.append(f"and {len(self.faults) - LISTED:,} more faults")
        return "\n".join(lines)


def file_fault(file: str, message: str, place: str = "") -> FileFaults:
    """The exception to raise for a single fault."""
    return FileFaults([FileFault(file, place, message)])


def shown(value: str) -> str:
    """A user's value for a message: quoted, short, and with control characters spelled out."""
    return repr(value if len(value) <= 60 else value[:57] + "...")
