"""A demand curve as the coordinates of a chart, in per cent of its width and height."""

from decimal import Decimal
from typing import NamedTuple

from closeout.reports.demand import DemandCurve

MOST_COVER = 3  # Demand beyond this many times the units on sale would squeeze what matters.
MARGIN = 6


class Mark(NamedTuple):
    """A price that is drawn across the chart."""

    tone: str
    label: str
    price: Decimal
    y: str


class DemandChart(NamedTuple):
    """The curve as two paths, with the units on sale and the prices that mark it."""

    curve: str
    sold: str  # The area under the bids that won.
    on_sale_x: str
    most_units: int
    all_units: int
    highest: Decimal
    lowest: Decimal
    marks: list[Mark]


def demand_chart(demand: DemandCurve) -> DemandChart | None:
    if not demand.steps:
        return None
    wanted = demand.steps[-1].at_or_above
    most = max(min(wanted, MOST_COVER * demand.on_sale), demand.on_sale)
    steps = [step for step in demand.steps if step.at_or_above - step.units < most]
    named = (
        ("accepted", "Lowest accepted price", demand.lowest_accepted),
        ("reserve", "Reserve price", demand.reserve_price),
        ("threshold", "Juniorization Threshold", demand.threshold),
        ("lower", "Lower end of the band", demand.lower),
    )
    marks = [(tone, label, price) for tone, label, price in named if price is not None]
    prices = [steps[0].price, steps[-1].price, *(price for *_, price in marks)]
    highest, lowest = max(prices), min(prices)

    def x(units: int) -> str:
        return f"{100 * min(units, most) / most:.1f}"

    def y(price: Decimal) -> str:
        down = (highest - price) / (highest - lowest) if highest > lowest else Decimal("0.5")
        return f"{MARGIN + down * (100 - 2 * MARGIN):.1f}"

    def path(up_to: int) -> str:
        within = (step for step in steps if step.at_or_above - step.units < up_to)
        # Thousands of steps fall on the same few hundred points.
        ends = {x(min(step.at_or_above, up_to)): step.price for step in within}
        moves = "".join(f"V{y(price)}H{end}" for end, price in ends.items())
        return f"M0,{y(steps[0].price)}{moves}"

    return DemandChart(
        curve=path(most),
        sold=f"{path(demand.sold)}V100H0Z" if demand.sold else "",
        on_sale_x=x(demand.on_sale),
        most_units=most,
        all_units=wanted,
        highest=highest,
        lowest=lowest,
        marks=[Mark(*mark, y(mark[2])) for mark in sorted(marks, key=lambda mark: -mark[2])],
    )
