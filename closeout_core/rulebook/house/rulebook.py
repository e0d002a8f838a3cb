"""What a house's rules say besides the figures of a calculation. A case carries this whole."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from closeout_core.rulebook.carried import SsitgPlace
from closeout_core.rulebook.house.business_days import Calendar
from closeout_core.rulebook.house.clauses import RULES
from closeout_core.values import Day, Frozen, Name, whole_number

MOST_BUSINESS_DAYS_A_MONTH = 23


def _one_line(text: str) -> str:
    if not (words := " ".join(text.split())):
        raise ValueError("this cannot be empty")
    return words


def _rule(key: str) -> str:
    if key.lower() not in RULES:
        raise ValueError("unknown key")
    return key.lower()


Words = Annotated[Name, AfterValidator(_one_line)]
Days = Annotated[int, Field(ge=0, le=1000), BeforeValidator(whole_number)]
SomeDays = Annotated[int, Field(ge=1, le=1000), BeforeValidator(whole_number)]
Months = Annotated[int, Field(ge=1, le=60), BeforeValidator(whole_number)]
Clauses = Annotated[
    dict[Annotated[str, AfterValidator(_rule)], Words],
    WithJsonSchema(
        {
            "type": "object",
            "additionalProperties": False,
            "properties": {
                key: {"type": "string", "description": f"The clause on {rule.topic}."}
                for key, rule in RULES.items()
            },
        }
    ),
]


class Supervisor(Frozen):
    """The authority that is told when the board departs from the committee's advice."""

    name: Words = Field(description='As it reads inside a sentence, such as "the Central Bank".')
    addressee: Words | None = Field(None, description="How a letter to it is headed, if otherwise.")


class Periods(Frozen):
    """The time limits of the rules."""

    capped_business_days: SomeDays = Field(
        description="The Capped Period lasts this long from each termination in it."
    )
    capped_months: Months = Field(description="However it is prolonged, it ends after this long.")
    shortfall_business_days: Days = Field(description="To make up a contribution that is short.")
    demand_business_days: Days = Field(description="To deliver a Further Contribution.")
    release_days: Days = Field(
        description="A leaver's contribution is held this long after its last trade is settled."
    )
    notice_business_days: SomeDays = Field(description="Members' notice of a change to the rules.")
    comment_business_days: SomeDays = Field(
        description="They may comment in this first part of it."
    )

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.comment_business_days > self.notice_business_days:
            raise ValueError(
                f"comment_business_days is {self.comment_business_days}, but the notice that they "
                f"lie in lasts only {self.notice_business_days}"
            )
        if self.capped_business_days > self.capped_months * MOST_BUSINESS_DAYS_A_MONTH:
            raise ValueError(
                f"capped_business_days is {self.capped_business_days}, which can never fit into "
                f"the capped_months, {self.capped_months}"
            )
        return self


class Rulebook(Frozen):
    """A house's rules, but for the fund's currency and the parameters."""

    name: Words = Field(description="What these rules are called.")
    first_day: Day = Field(description="They apply to every termination from this day on.")
    calendar: Calendar
    supervisor: Supervisor
    periods: Periods
    ssitg_before: SsitgPlace | None = Field(
        None,
        description="The SSITG is used just before this paragraph of the waterfall: 4, 6, 8, 12 "
        "or 14. Without it, the SSITG is used in paragraphs 9 and 11.",
    )
    look_back_months: Months = Field(
        description="A member must bid in a DM Auction if it traded in the group within this time."
    )
    clauses: Clauses = Field(
        {},
        description="The house's own clause number for each rule, which workings then cite. A "
        "rule without one takes the number of the rule that holds it, or is cited by its topic.",
    )
