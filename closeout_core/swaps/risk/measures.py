"""DV01 and Initial Margin of one currency, from a single pass of full revaluations."""

from collections.abc import Callable
from decimal import Decimal

import numpy as np

from closeout_core.money import LIMIT, decimals, from_minor
from closeout_core.swaps.curves.foreign import BASIS, is_pair
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import Flags, Floats, to_date
from closeout_core.swaps.risk.exposure import Exposure
from closeout_core.swaps.risk.results import Margin, Risk, Rung, ScenarioLoss, Tail
from closeout_core.swaps.risk.scenarios import Scenarios, historical
from closeout_core.swaps.risk.settings import MarginSettings

BASIS_POINT = 1e-4


def money(figures: Floats, currency: str) -> list[Decimal]:
    """A column of figures as amounts, rounded by Chapter II 1.10.2."""
    if not (np.abs(figures) < float(LIMIT)).all():
        raise ValueError(f"a value in {currency} is beyond all bounds; check the curves' rates")
    # Rounding first keeps 99.99999999 from being cut down to 99 yen.
    size = (np.abs(figures) * 10 ** decimals(currency)).round(6)
    minor = np.copysign(np.floor(size if currency == "JPY" else size + 0.5), figures)
    return list(map(from_minor(1, currency).__mul__, minor.astype(np.int64).tolist()))


def measure(
    exposure: Exposure,
    curves: Curves,
    settings: MarginSettings,
    done: Callable[[float], None] = lambda share: None,
) -> tuple[Risk, list[Decimal]]:
    """The currency's figures, and the value of each trade."""
    currency, names = exposure.currency, tuple(curve.name for curve in exposure.curves)
    values = money(exposure.values, currency)
    scenarios = historical(curves, names, settings)
    rungs = [(curve.name, str(tenor)) for curve in exposure.curves for tenor in curve.tenors]
    # All rates together, then each on its own. A basis rides on a curve that has already moved.
    together = [not BASIS.fullmatch(name) for name, _ in rungs]
    bumps = BASIS_POINT * np.vstack([together, np.eye(len(rungs))])
    moves = {}
    for name in names:
        own = bumps[:, [of == name for of, _ in rungs]]
        bumped = np.zeros((len(bumps), 1)) if is_pair(name) else own
        moves[name] = np.vstack([bumped, scenarios.moves[name]])
    count = len(bumps) + len(scenarios)
    changes = exposure.changes(moves, count, lambda part: done(part / (count + 1)))
    dv01, *ladder = money(changes[: len(bumps)], currency)
    risk = Risk(
        currency,
        len(values),
        sum(values, from_minor(0, currency)),
        dv01,
        tuple(Rung(*rung, change) for rung, change in zip(rungs, ladder, strict=True)),
        margin_of(changes[len(bumps) :], scenarios, currency, settings),
    )
    return risk, values


def margin_of(
    changes: Floats, scenarios: Scenarios, currency: str, settings: MarginSettings
) -> Margin:
    """The Initial Margin that follows from the change in value under each scenario."""
    losses, names = money(-changes, currency), tuple(scenarios.moves)
    tails = [
        _tail(scenarios, own, losses, settings) for own in (scenarios.recent, scenarios.stressed)
    ]
    amount = max([from_minor(0, currency), *(tail.loss for tail in tails if tail)])
    return Margin(None if names and not len(scenarios) else amount, settings, names, *tails)


def _tail(
    scenarios: Scenarios, chosen: Flags, losses: list[Decimal], settings: MarginSettings
) -> Tail | None:
    if not (rows := np.flatnonzero(chosen).tolist()):
        return None
    start, end = scenarios.start, scenarios.end
    worst = sorted(rows, key=losses.__getitem__, reverse=True)[: settings.rank(len(rows))]
    found = tuple(
        ScenarioLoss(to_date(start[row]), to_date(end[row]), losses[row]) for row in worst
    )
    return Tail(len(rows), to_date(start[rows[0]]), to_date(end[rows[-1]]), found)
