"""The swaps that an operator has typed for a hedge, checked before a task works them out."""

from closeout.apps.clearing.market import market_data
from closeout.apps.portfolio.hedges import NewHedge
from closeout_core.swaps import eligibility
from closeout_core.swaps.curves.par_swaps import index_of
from closeout_core.swaps.risk import hedge
from closeout_core.values import Faults
from members.models import House


def check_lines(house: House, wanted: NewHedge) -> None:
    """Refuse each line that cannot be priced or cleared, or is in another currency."""
    data = market_data.required(house)
    market, faults = data.market(), []
    for number, typed in enumerate(wanted.lines or ()):
        try:
            if index_of(typed.curve)[0].currency != wanted.currency:
                raise ValueError(f"{typed.curve} is not a curve of {wanted.currency}")
            line = hedge.hedge_line(market, data.as_of, **dict(typed))
            swaps = hedge.unit_trades([line], 1, data.as_of, holidays=market.holidays)
        except ValueError as error:
            causes = [str(error)]
        else:
            [reasons] = eligibility.check(swaps, data.as_of, holidays=market.holidays)
            causes = [f"{reason.message} ({reason.clause})" for reason in reasons]
        faults += [(f"lines[{number}]", cause) for cause in causes]
    if faults:
        raise Faults(faults)
