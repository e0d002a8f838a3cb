"""The constants of the Default Rules, each with its clause and the day from which it applies."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from pydantic import Field, ValidationInfo, field_validator

from closeout_core.values import Frozen, FundAmount, Multiple, Units


class Parameters(Frozen):
    """The constants of the rules that a calculation uses. Amounts are in the fund's currency."""

    threshold_floor: FundAmount = Field(
        description="DM bids are measured by a width: the Initial Margin, and at least this."
    )
    penalty_per_percent: FundAmount = Field(
        description="The penalty for not bidding, for each per cent of the contributions."
    )
    penalty_cap: FundAmount = Field(description="The highest penalty in one auction.")
    liability_cap_multiple: Units = Field(
        description="Further Contributions are capped at so many times the requirement."
    )
    further_dedicated_cap: FundAmount = Field(
        description="The most that the house ever adds to Further Contributions."
    )
    sufficient_within: Multiple = Field(
        Decimal(1), description="A DM bid is sufficient within this many widths of the top."
    )
    junior_beyond: Multiple = Field(
        Decimal(1),
        description="It is wholly junior from this many widths below the top.",
        validate_default=True,
    )
    dm_winners_senior: bool = Field(
        False, description="Whether winning a DM unit makes a contribution senior."
    )
    reserve_prices: bool = Field(
        False, description="Whether a DM Auction may have a reserve price."
    )

    @field_validator("junior_beyond")
    @classmethod
    def _not_within(cls, beyond: Decimal, info: ValidationInfo) -> Decimal:
        if beyond < (within := info.data.get("sufficient_within", beyond)):
            raise ValueError(f"this is below `sufficient_within`, {within:f}, and cannot be")
        return beyond

    @property
    def has_band(self) -> bool:
        """Whether a DM bid can be juniorized in part."""
        return self.sufficient_within < self.junior_beyond


class TimeLimits(Frozen):
    """The time limits of the Default Rules."""

    capped_business_days: Units
    capped_months: Units
    shortfall_business_days: Units
    demand_business_days: Units
    release_days: Units


class Parameter(NamedTuple):
    """One constant's value from a given day on, with its clause."""

    name: str
    value: Decimal | int
    since: date
    clause: str


FEBRUARY_2026 = date(2026, 2, 2)

# When the rules change, add a row: the old one still serves earlier defaults.
HISTORY = (
    Parameter("threshold_floor", Decimal(3_000_000), FEBRUARY_2026, "4.3.3 (3)"),
    Parameter("penalty_per_percent", Decimal(500_000), FEBRUARY_2026, "4.3.3 (5) (a)"),
    Parameter("penalty_cap", Decimal(5_000_000), FEBRUARY_2026, "4.3.3 (5) (a)"),
    Parameter("liability_cap_multiple", 2, FEBRUARY_2026, "3.3.1 (a)"),
    Parameter("further_dedicated_cap", Decimal(300_000_000), FEBRUARY_2026, "3.3.4"),
)
PERIODS = (
    Parameter("capped_business_days", 20, FEBRUARY_2026, "3.3.1 (a)"),
    Parameter("capped_months", 3, FEBRUARY_2026, "3.3.1 (a)"),
    Parameter("shortfall_business_days", 1, FEBRUARY_2026, "3.1.1 (3)"),
    Parameter("demand_business_days", 1, FEBRUARY_2026, "3.3.1 (a)"),
    Parameter("release_days", 30, FEBRUARY_2026, "3.4.2"),
)
EARLIEST = min(parameter.since for parameter in HISTORY)


def in_force(day: date, history: tuple[Parameter, ...] = HISTORY) -> Parameters:
    return Parameters.model_validate(_values(day, history))


def periods_on(day: date) -> TimeLimits:
    """The time limits in force on a day.

    A drill may be set before the earliest rules known, and then keeps their periods.
    """
    return TimeLimits.model_validate(_values(max(day, EARLIEST), PERIODS))


def _values(day: date, history: tuple[Parameter, ...]) -> dict[str, Decimal | int]:
    by_date = sorted(history, key=lambda parameter: parameter.since)
    return {p.name: p.value for p in by_date if p.since <= day}
