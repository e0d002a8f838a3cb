"""What earlier defaults mean for the case with which a new one opens."""

from members.models import House
from rulebook.case import Case


def complete(house: House, case: Case) -> Case:
    return case
