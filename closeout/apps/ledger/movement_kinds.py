"""What an operator can post to the ledger outside any default."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from closeout_core.money import ZERO, rounded, written
from closeout_core.values import Amount, Code, Currency, Day, Euros, Frozen, SignedEuros, Text


def _above_zero(amount: Decimal) -> Decimal:
    if not amount:
        raise ValueError("this must be above 0")
    return amount


def _percent(haircut: Decimal) -> Decimal:
    if not 0 <= haircut < 100:
        raise ValueError("a haircut is at least 0 and below 100 per cent")
    return haircut


Payment = Annotated[Euros, AfterValidator(_above_zero)]


class Noted(Frozen):
    note: Text = ""


class OfMember(Noted):
    member: Code


class Valued(OfMember):
    market_value: Euros
    haircut_percent: Annotated[Amount, AfterValidator(_percent)] = ZERO

    @property
    def accepted(self) -> Decimal:
        return rounded(Fraction(self.market_value) * (1 - Fraction(self.haircut_percent) / 100))

    def valuation(self) -> str:
        haircut = f"{self.haircut_percent.normalize():f}"
        return f"{written(self.market_value)} less a haircut of {haircut}%"


class SetRequirement(OfMember):
    kind: Literal["requirement"]
    group: Code
    amount: Euros | None = Field(None, description="Give this, or `by_currency`.")
    by_currency: dict[Currency, Euros] = Field({}, description="Each currency's part, in EUR.")


class Cash(OfMember):
    kind: Literal["cash"]
    amount: Payment


class Securities(Valued):
    kind: Literal["securities"]
    security: Code = Field(description="Its ISIN or name.")
    market_value: Payment


class Revaluation(Valued):
    kind: Literal["revaluation"]
    security: Code


class Interest(OfMember):
    kind: Literal["interest"]
    amount: Payment


class Expense(OfMember):
    kind: Literal["expense"]
    amount: Payment


class Collection(OfMember):
    kind: Literal["collection"]


class Release(OfMember):
    kind: Literal["release"]
    amount: Payment
    security: Code | None = Field(None, description="By default, cash.")


class Leaving(OfMember):
    kind: Literal["leaving"]
    left_on: Day = Field(description="The day on which its termination takes effect.")
    settled_on: Day | None = Field(None, description="The day its last trade was settled.")


# Removes a leaving that was entered in error, or called off.
class Staying(OfMember):
    kind: Literal["staying"]


class FinalRelease(OfMember):
    kind: Literal["final_release"]


class OwnResources(Noted):
    kind: Literal["own_resources"]
    resource: Literal["dedicated_amount", "ssitg"]
    amount: SignedEuros = Field(description="Added; a negative amount is taken out.")


class NonDefaultLoss(Frozen):
    kind: Literal["non_default_loss"]
    amount: Payment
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
