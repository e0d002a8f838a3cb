"""Historical scenarios: how several curves moved together over the horizon."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import Flags, Floats, Ints, number, to_date
from closeout_core.swaps.risk.settings import MarginSettings


@dataclass(frozen=True, slots=True)
class Scenarios:
    """Past moves of the curves, in date order. One that is recent and stressed is held once."""

    start: Ints
    end: Ints
    recent: Flags  # within the look-back
    stressed: Flags
    moves: dict[str, Floats]  # by curve: a row a scenario, a column a pillar

    def __len__(self) -> int:
        return len(self.start)

    def spans_equal(self, other: "Scenarios") -> bool:
        return np.array_equal(self.start, other.start) and np.array_equal(self.end, other.end)


def historical(curves: Curves, names: Sequence[str], settings: MarginSettings) -> Scenarios:
    """The scenarios of the look-back and of the stress periods, for these curves.

    Counts only the days that every curve has, so that a scenario is one span for them all.
    """
    own = [curves.days(name) for name in names]
    days = (
        reduce(partial(np.intersect1d, assume_unique=True), own) if own else np.zeros(0, np.int64)
    )
    start, end = days[: -settings.horizon], days[settings.horizon :]
    recent = np.arange(len(end)) >= len(end) - settings.look_back
    stressed = np.zeros(len(end), bool)
    listed = ", ".join(names)
    for first, last in settings.stress_periods if names else ():
        within = (start >= number(first)) & (end <= number(last))
        if not within.any():
            raise ValueError(f"{listed}: no history covers the stress period {first} to {last}")
        stressed |= within
    if names and len(end) < settings.look_back:
        outcome = f"gives {len(end):,} of the {settings.look_back:,} scenarios asked for"
        outcome = outcome if len(end) else "is too short for a margin"
        curves.notes[f"the history of {listed} {outcome}"] = None
    kept = recent | stressed
    start, end = start[kept], end[kept]
    days = days[np.isin(days, np.append(start, end), kind="table")]
    moves = {}
    for name in names:
        curve, zero = curves.today(name), curves.history(name, days)
        move = zero[days.searchsorted(end)] - zero[days.searchsorted(start)]
        if np.isnan(move).any():
            curves.notes[f"the history of {name} has empty cells; their moves are interpolated"] = (
                None
            )
        moves[name] = curve.filled(move)
        if len(blank := np.flatnonzero(np.isnan(moves[name][:, 0]))):
            span = f"{to_date(start[blank[0]])} and {to_date(end[blank[0]])}"
            raise ValueError(f"the rows of {name} for {span} have no tenor in common")
    return Scenarios(start, end, recent[kept], stressed[kept], moves)
