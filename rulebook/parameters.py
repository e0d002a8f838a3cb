"""The constants of the Default Rules, each with its clause and the day from which it applies."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from rulebook.values import Euros, Frozen, Units


class Parameters(Frozen):
    threshold_floor: Euros
    penalty_per_percent: Euros
    penalty_cap: Euros
    liability_cap_multiple: Units
    further_dedicated_cap: Euros


class Parameter(NamedTuple):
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
EARLIEST = min(parameter.since for parameter in HISTORY)


def in_force(day: date, history: tuple[Parameter, ...] = HISTORY) -> Parameters:
    by_date = sorted(history, key=lambda parameter: parameter.since)
    return Parameters.model_validate({p.name: p.value for p in by_date if p.since <= day})
