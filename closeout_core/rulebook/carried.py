"""The optional parts of a case that other defaults, and recovery, bring into it."""

from typing import Annotated

from pydantic import AfterValidator, Field

from closeout_core.money import ZERO
from closeout_core.rulebook.paragraphs import Paragraph, Purse
from closeout_core.values import Code, Frozen, TotalFundAmount, Whole

SSITG_PLACES = (
    Paragraph.DEDICATED,
    Paragraph.JUNIOR,
    Paragraph.STANDARD,
    Paragraph.SENIOR,
    Paragraph.FURTHER_OF_NON_BIDDERS,
)


def _ssitg_place(paragraph: int) -> int:
    if paragraph not in SSITG_PLACES:
        raise ValueError("the SSITG can be moved to just before paragraph 4, 6, 8, 12 or 14")
    return paragraph


SsitgPlace = Annotated[Whole, AfterValidator(_ssitg_place)]


class Repaid(Frozen):
    """A repayment that has been made to a payer for one paragraph of the waterfall."""

    paragraph: Annotated[Whole, Field(ge=1, le=len(Paragraph))]
    payer: Code
    amount: TotalFundAmount


class Carried(Frozen):
    """What other defaults, and earlier realisations of this one, leave for it."""

    contributions_used: dict[Code, TotalFundAmount] = Field(
        {}, description="Gone from each contribution between declaration and first realisation."
    )
    defaulter_gained: TotalFundAmount = Field(
        ZERO, description="What the defaulter holds besides its declared contribution and excess."
    )
    ssitg_used: TotalFundAmount = Field(ZERO, description="Gone from the SSITG in that time.")
    original_requirements: dict[Code, TotalFundAmount] = Field(
        {}, description="Whole requirements at the start of the Capped Period, where they differ."
    )
    further_called: dict[Code, TotalFundAmount] = Field(
        {}, description="Demanded of each member for other defaults in the Capped Period."
    )
    ceilings: dict[Purse, dict[Code, TotalFundAmount]] = Field(
        {}, description="The most that a payer can still give in all. Its share is not changed."
    )
    repaid: tuple[Repaid, ...] = Field((), description="Repayments already made, which stand.")
