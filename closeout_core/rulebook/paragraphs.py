"""The layers of the waterfall: the fifteen paragraphs of 3.2.1, and whose money each one takes."""

from enum import IntEnum
from typing import Literal

Purse = Literal["contribution", "indemnity", "dedicated_amount", "ssitg", "further"]


class Paragraph(IntEnum):
    """One layer of the waterfall. Its value is its number in 3.2.1, which is what results hold.

    A layer whose name ends in `REST` pools, for all groups, what an earlier one has left.
    """

    DEFAULTER = 1
    DEFAULTER_REST = 2
    INDEMNITY = 3
    DEDICATED = 4
    DEDICATED_REST = 5
    JUNIOR = 6
    JUNIOR_REST = 7
    STANDARD = 8
    SSITG = 9
    STANDARD_REST = 10
    SSITG_REST = 11
    SENIOR = 12
    SENIOR_REST = 13
    FURTHER_OF_NON_BIDDERS = 14
    FURTHER_OF_OTHERS = 15


PARAGRAPHS: dict[int, str] = {
    Paragraph.DEFAULTER: "The defaulter's contribution",
    Paragraph.DEFAULTER_REST: "Rest of the defaulter's contribution",
    Paragraph.INDEMNITY: "The clearing agent's indemnity",
    Paragraph.DEDICATED: "Dedicated Amount",
    Paragraph.DEDICATED_REST: "Rest of the Dedicated Amount",
    Paragraph.JUNIOR: "Junior contributions",
    Paragraph.JUNIOR_REST: "Rest of the junior contributions",
    Paragraph.STANDARD: "Standard contributions",
    Paragraph.SSITG: "Second skin in the game (SSITG)",
    Paragraph.STANDARD_REST: "Rest of the standard contributions",
    Paragraph.SSITG_REST: "Rest of the SSITG",
    Paragraph.SENIOR: "Senior contributions",
    Paragraph.SENIOR_REST: "Rest of the senior contributions",
    Paragraph.FURTHER_OF_NON_BIDDERS: "Further Contributions of DM non-bidders",
    Paragraph.FURTHER_OF_OTHERS: "Other Further Contributions, with the Further Dedicated Amount",
}

# The layers that draw on the same money.
DEFAULTER = (Paragraph.DEFAULTER, Paragraph.DEFAULTER_REST)
DEDICATED = (Paragraph.DEDICATED, Paragraph.DEDICATED_REST)
JUNIOR = (Paragraph.JUNIOR, Paragraph.JUNIOR_REST)
STANDARD = (Paragraph.STANDARD, Paragraph.STANDARD_REST)
SSITG = (Paragraph.SSITG, Paragraph.SSITG_REST)
SENIOR = (Paragraph.SENIOR, Paragraph.SENIOR_REST)
FURTHER = (Paragraph.FURTHER_OF_NON_BIDDERS, Paragraph.FURTHER_OF_OTHERS)
DEFAULTER_AND_AGENT = (*DEFAULTER, Paragraph.INDEMNITY)

# For each pooled layer, the one whose rest it takes.
REST_OF: dict[int, int] = {
    rest: first for first, rest in (DEFAULTER, DEDICATED, JUNIOR, STANDARD, SSITG, SENIOR)
}
PURSES: dict[int, Purse] = {
    **dict.fromkeys((*DEFAULTER, *JUNIOR, *STANDARD, *SENIOR), "contribution"),
    Paragraph.INDEMNITY: "indemnity",
    **dict.fromkeys(DEDICATED, "dedicated_amount"),
    **dict.fromkeys(SSITG, "ssitg"),
    **dict.fromkeys(FURTHER, "further"),
}
