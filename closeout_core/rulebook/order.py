"""The order in which a case uses the paragraphs of 3.2.1."""

from closeout_core.rulebook.case import Case
from closeout_core.rulebook.paragraphs import SSITG, Paragraph


def order_of(case: Case) -> list[Paragraph]:
    """As numbered, unless the SSITG is moved under recovery (3.1.3 (2))."""
    if case.ssitg_before is None:
        return list(Paragraph)
    order = [paragraph for paragraph in Paragraph if paragraph not in SSITG]
    place = order.index(Paragraph(case.ssitg_before))
    return [*order[:place], *SSITG, *order[place:]]
