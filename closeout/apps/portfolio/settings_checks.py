"""Margin settings against the market's history, which is quick enough to do before a task."""

from contextlib import suppress
from dataclasses import replace

from closeout.apps.clearing.market import market_data
from closeout.apps.portfolio import book
from closeout.apps.portfolio.valuations import WantedValuation, latest_valuation
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.risk import MarginSettings
from closeout_core.swaps.risk.scenarios import historical
from closeout_core.values import Faults
from members.defaults.models import Default


def check_settings(default: Default, wanted: WantedValuation) -> None:
    """Refuse a horizon or a stress period for which the book's curves have no history."""
    data, last = market_data.required(default.house), latest_valuation(default, wanted.group)
    market = data.market()
    curves, settings = Curves(market, data.as_of), wanted.settings()
    used = [
        risk.margin["curves"]
        for currency, risk in (last.result.currencies.items() if last else ())
        if risk.margin.get("look_back") and book.batch_ids(default, wanted.group, currency)
    ]
    found = []
    for names in used or [[name] for name in {**market.curves, **market.quotes}]:
        with suppress(ValueError):  # A fault of the market data, which the task reports.
            found.append(_faults(curves, names, settings, has_margin=bool(used)))
    # Until trades have been valued it is not known which curves they need, and any one will do.
    if any(found) and (used or all(found)):
        raise Faults(next(filter(None, found)))


def _faults(
    curves: Curves, names: list[str], settings: MarginSettings, *, has_margin: bool
) -> list[tuple[str, str]]:
    if not len(historical(curves, names, replace(settings, stress_periods=()))) and has_margin:
        cause = f"the history of {', '.join(names)} is too short for {settings.horizon} days"
        return [("horizon", cause)]
    faults = []
    for number, period in enumerate(settings.stress_periods):
        try:
            historical(curves, names, replace(settings, look_back=1, stress_periods=(period,)))
        except ValueError as error:
            faults.append((f"stress_periods[{number}]", str(error)))
    return faults
