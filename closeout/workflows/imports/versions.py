"""What an import was made from, member by member, so that it undoes nothing unseen."""

from collections import defaultdict
from hashlib import sha256

from closeout.workflows.imports.kinds import KINDS
from journal.edits import merge
from members.models import House

TextRow = tuple[str, ...]
# By member: a digest of its rows as the preview found them, and one of what the file made of them.
Version = dict[str, tuple[str, str]]


def table(house: House, kind: str) -> list[TextRow]:
    rows = KINDS[kind].current(house)
    return [tuple("" if cell is None else str(cell) for cell in row) for row in rows]


def digests(house: House, kind: str, rows: list[TextRow]) -> dict[str, str]:
    own: dict[str, list[TextRow]] = defaultdict(list)
    if kind == "contributions":  # A member with no requirement has no row, and may hold money.
        for code, *held in house.members.values_list("code", "contribution", "excess"):
            own[code].append(tuple(map(str, held)))
    for row in rows:
        own[row[0]].append(row)
    return {code: sha256(repr(sorted(own[code])).encode()).hexdigest()[:16] for code in own}


def left_alone(version: Version) -> set[str]:
    """The members whose rows the file did not change. They stay whatever they are today."""
    return {code for code, (seen, wanted) in version.items() if seen == wanted}


def clashes(version: Version, today: dict[str, str]) -> list[str]:
    """The members that the file changes, and that somebody else has changed since."""
    seen, wanted = ({code: pair[side] for code, pair in version.items()} for side in (0, 1))
    _, found = merge(seen, wanted, {code: today.get(code, "") for code in version})
    return sorted(clash.place for clash in found)
