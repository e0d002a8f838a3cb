"""What an operator can post to the ledger outside any default."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from closeout_core.money import ZERO, rounded, written
from closeout_core.values import (
    Amount,
    Code,
    Currency,
    Day,
    Frozen,
    FundAmount,
    SignedFundAmount,
    Text,
)


def _above_zero(amount: Decimal) -> Decimal:
    if not amount:
        raise ValueError("this must be above 0")
    return amount


def _percent(haircut: Decimal) -> Decimal:
    if not 0 <= haircut < 100:
        raise ValueError("a haircut is at least 0 and below 100 per cent")
    return haircut


PositiveFundAmount = Annotated[FundAmount, AfterValidator(_above_zero)]


class Noted(Frozen):
    """An input that may carry a note."""

    note: Text = ""


class OfMember(Noted):
    """A movement on one member's account."""

    member: Code


class Valued(OfMember):
    """A movement of securities, which count at their market value less a haircut."""

    market_value: FundAmount
    haircut_percent: Annotated[Amount, AfterValidator(_percent)] = ZERO

    @property
    def accepted(self) -> Decimal:
        return rounded(Fraction(self.market_value) * (1 - Fraction(self.haircut_percent) / 100))

    def valuation(self) -> str:
        haircut = f"{self.haircut_percent.normalize():f}"
        return f"{written(self.market_value)} less a haircut of {haircut}%"


class SetRequirement(OfMember):
    """A member's new requirement for one group."""

    kind: Literal["requirement"]
    group: Code
    amount: FundAmount | None = Field(None, description="Give this, or `by_currency`.")
    by_currency: dict[Currency, FundAmount] = Field(
        {}, description="Each currency's part, in the fund's own."
    )


class Cash(OfMember):
    """Cash that a member provides."""

    kind: Literal["cash"]
    amount: PositiveFundAmount


class Securities(Valued):
    """Securities that a member provides."""

    kind: Literal["securities"]
    security: Code = Field(description="Its ISIN or name.")
    market_value: PositiveFundAmount


class Revaluation(Valued):
    """A new value for securities that a member has provided."""

    kind: Literal["revaluation"]
    security: Code


class Interest(OfMember):
    """Interest or income that is credited to a member."""

    kind: Literal["interest"]
    amount: PositiveFundAmount


class Expense(OfMember):
    """Expenses that are charged to a member."""

    kind: Literal["expense"]
    amount: PositiveFundAmount


class Collection(OfMember):
    """The collection of an overdue shortfall from a member's cash account."""

    kind: Literal["collection"]


class Release(OfMember):
    """Excess that goes back to a member."""

    kind: Literal["release"]
    amount: PositiveFundAmount
    security: Code | None = Field(None, description="By default, cash.")


class Leaving(OfMember):
    """The dates on which a member leaves."""

    kind: Literal["leaving"]
    left_on: Day = Field(description="The day on which its termination takes effect.")
    settled_on: Day | None = Field(None, description="The day its last trade was settled.")


class Staying(OfMember):
    """Removes a leaving that was entered in error, or called off."""

    kind: Literal["staying"]


class FinalRelease(OfMember):
    """The return of all that a leaver, or a defaulter's estate, still holds."""

    kind: Literal["final_release"]


class OwnResources(Noted):
    """A change in the Dedicated Amount or the SSITG."""

    kind: Literal["own_resources"]
    resource: Literal["dedicated_amount", "ssitg"]
    amount: SignedFundAmount = Field(description="Added; a negative amount is taken out.")


class NonDefaultLoss(Frozen):
    """A loss outside any default, which the SSITG meets."""

    kind: Literal["non_default_loss"]
    amount: PositiveFundAmount
    note: Annotated[Text, Field(min_length=1)]


Membership = Leaving | Staying
MemberMovement = (
    SetRequirement
    | Cash
    | Securities
    | Revaluation
    | Interest
    | Expense
    | Collection
    | Release
    | Membership
    | FinalRelease
)
Movement = MemberMovement | OwnResources | NonDefaultLoss
# The rest follows from a record elsewhere, and is corrected there.
REVERSIBLE = (
    *("cash", "securities", "revaluation", "interest", "expense", "collection", "release"),
    *("own_resources", "non_default_loss"),
)
