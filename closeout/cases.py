"""Public: case files, and their results under the Default Rules."""

from os import PathLike
from pathlib import Path

from closeout.errors import BadInput
from closeout_core.rulebook import calculation, case_file
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.case_file import write_case
from closeout_core.rulebook.result import Result
from closeout_core.values import Faults

__all__ = ["Case", "Result", "calculate", "parse_case", "read_case", "write_case"]
MOST_FAULTS_SHOWN = 50


def read_case(path: str | PathLike[str]) -> Case:
    """The case in a JSON or YAML file. Raises BadInput."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(case_file.MOST_BYTES + 1)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None
    return parse_case(content, source=str(path))


def parse_case(content: str | bytes, *, source: str = "") -> Case:
    """The case in JSON or YAML text. Raises BadInput, whose lines start with the `source`."""
    try:
        return case_file.read_case(content.encode() if isinstance(content, str) else content)
    except Faults as faults:
        raise _refused(faults, source) from None


def calculate(case: Case, *, source: str = "") -> Result:
    """The result of a case: its auctions, the loss and the waterfall.

    A case that contradicts itself raises BadInput, whose lines start with the `source`.
    """
    try:
        return calculation.calculate(case)
    except Faults as faults:
        raise _refused(faults, source) from None


def _refused(faults: Faults, source: str) -> BadInput:
    lines = [f"{source}: {line}" if source else line for line in faults.lines()]
    if (more := len(lines) - MOST_FAULTS_SHOWN) > 0:
        lines[MOST_FAULTS_SHOWN:] = [f"and {more} more faults"]
    return BadInput("\n".join(lines))
