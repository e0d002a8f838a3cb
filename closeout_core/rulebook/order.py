"""The order of the paragraphs of 3.2.1, and whose money each one takes."""

from closeout_core.rulebook.carried import Purse
from closeout_core.rulebook.case import Case

PURSES: dict[int, Purse] = {
    **dict.fromkeys((1, 2, 6, 7, 8, 10, 12, 13), "contribution"),
    3: "indemnity",
    **dict.fromkeys((4, 5), "dedicated_amount"),
    **dict.fromkeys((9, 11), "ssitg"),
    **dict.fromkeys((14, 15), "further"),
}
SSITG = (9, 11)


def order_of(case: Case) -> list[int]:
    """The paragraphs in the order of their use: as numbered, unless 3.1.3 (2) moves the SSITG."""
    if case.ssitg_before is None:
        return sorted(PURSES)
    order = [paragraph for paragraph in sorted(PURSES) if paragraph not in SSITG]
    place = order.index(case.ssitg_before)
    return [*order[:place], *SSITG, *order[place:]]
