"""The order in which a case uses the paragraphs of 3.2.1."""

from closeout_core.rulebook.case import Case
from closeout_core.rulebook.paragraphs import SSITG, Paragraph


def order_of(case: Case) -> list[Paragraph]:
    """As numbered, unless recovery (3.1.3 (2)) or the house's own rules move the SSITG."""
    before = case.ssitg_before or (case.rulebook.ssitg_before if case.rulebook else None)
    if before is None:
        return list(Paragraph)
    order = [paragraph for paragraph in Paragraph if paragraph not in SSITG]
    place = order.index(Paragraph(before))
    return [*order[:place], *SSITG, *order[place:]]
