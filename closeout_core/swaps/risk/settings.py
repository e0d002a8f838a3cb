"""The settings of the historical simulation."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import ceil
from typing import Any

LONGEST_HORIZON = 250
MOST_SCENARIOS = 20_000


@dataclass(frozen=True, slots=True)
class MarginSettings:
    """The confidence, horizon, look-back and stress periods that Initial Margin is set by."""

    confidence: Decimal = Decimal("0.995")
    horizon: int = 5  # rows of history that one scenario spans
    look_back: int = 1000  # scenarios
    stress_periods: tuple[tuple[date, date], ...] = ()  # first and last day

    def __post_init__(self) -> None:
        if not self.confidence.is_finite() or not Decimal("0.5") <= self.confidence < 1:
            raise ValueError(f"the confidence is from 0.5 to below 1, not {self.confidence}")
        if not 1 <= self.horizon <= LONGEST_HORIZON:
            raise ValueError(f"the horizon is from 1 to {LONGEST_HORIZON} days, not {self.horizon}")
        if not 1 <= self.look_back <= MOST_SCENARIOS:
            limit = f"from 1 to {MOST_SCENARIOS:,} scenarios"
            raise ValueError(f"the look-back is {limit}, not {self.look_back}")
        for first, last in self.stress_periods:
            if last <= first:
                raise ValueError(f"the stress period {first} to {last} must end after it starts")

    def rank(self, scenarios: int) -> int:
        """Which loss, counted from the worst, is the margin."""
        return max(1, ceil((1 - self.confidence) * scenarios))

    def as_json(self) -> dict[str, Any]:
        return {
            "confidence": str(self.confidence),
            "horizon": self.horizon,
            "look_back": self.look_back,
            "stress_periods": [[str(first), str(last)] for first, last in self.stress_periods],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "MarginSettings":
        periods = tuple(
            (date.fromisoformat(first), date.fromisoformat(last))
            for first, last in data["stress_periods"]
        )
        return cls(Decimal(data["confidence"]), data["horizon"], data["look_back"], periods)
