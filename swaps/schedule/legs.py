"""The legs of many trades as columns, leaving out, with its reason, any trade that has no flows."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from swaps.calendars import Calendars
from swaps.days import EARLIEST, LATEST, Ints, numbers
from swaps.errors import Problems
from swaps.schedule.styles import WEEKDAYS, Style, fee_adjustment, resolve
from swaps.tenor import TERM
from swaps.trade import Adjustment, Floating, Leg, Product, Terms, Trade

MOST_PERIODS = 2600
# Most legs set none of the fields from here on, and one comparison finds that out.
RARE = Leg._fields.index("notional_steps")
PLAIN = tuple(Leg._field_defaults[name] for name in Leg._fields[RARE:])

Rows = Ints | slice


class Legs:
    def __init__(self, trades: Sequence[Trade], calendars: Calendars, problems: Problems) -> None:
        self.trades, self.calendars, self.problems = trades, calendars, problems
        self.styles: list[Style] = []
        self.legs: list[Leg] = []
        self.refused: list[int] = []  # legs whose dates turned out not to work
        self._codes: dict[tuple[Terms, Floating | None, str], int] = {}
        owners: list[int] = []
        codes: list[int] = []
        for owner, trade in enumerate(trades):
            try:
                if trade.unsupported or trade.fees or trade.product in UNUSUAL or not trade.legs:
                    _check_trade(trade, calendars)
                own = [self._code(leg) for leg in trade.legs]
            except ValueError as error:
                problems.add(str(error), trade)
                continue
            self.legs += trade.legs
            codes += own
            owners += [owner] * len(own)
        self.trade: Ints = np.array(owners, np.int64)  # each leg's place in `trades`
        self.style: Ints = np.array(codes, np.int64)
        self.effective = numbers(map(attrgetter("effective"), self.legs))
        self.termination = numbers(map(attrgetter("termination"), self.legs))
        self.special = [(n, leg) for n, leg in enumerate(self.legs) if leg[RARE:] != PLAIN]

    def __len__(self) -> int:
        return len(self.legs)

    def _code(self, leg: Leg) -> int:
        key = (leg.terms, leg.floating, leg.currency)
        code = self._codes.get(key)
        if code is None:
            self.styles.append(resolve(*key, self.calendars))
            code = self._codes[key] = len(self.styles) - 1
        style = self.styles[code]
        usual = style.earliest <= leg.effective < leg.termination <= style.latest
        if not usual or style.days or leg.terms.fra_discounting or leg[RARE:] != PLAIN:
            _check_leg(leg, style)
        return code

    def column(self, read: Callable[[Style], Any], kind: type = np.int64) -> NDArray[Any]:
        """Something about each leg's style."""
        return np.array([read(style) for style in self.styles], kind)[self.style]

    def groups(self, read: Callable[[Style], Hashable], leg: Ints) -> Iterator[tuple[Any, Rows]]:
        """Each value that `read` takes, with the rows of `leg` that have it."""
        values: dict[Hashable, int] = {}
        of_style = [values.setdefault(read(style), len(values)) for style in self.styles]
        if len(values) == 1:
            if len(leg):
                yield next(iter(values)), slice(None)
            return
        codes = np.array(of_style, np.int32)[self.style][leg]
        for value, code in values.items():
            if len(rows := np.flatnonzero(codes == code)):
                yield value, rows

    def adjust(self, days: Ints, read: Callable[[Style], Adjustment], leg: Ints) -> Ints:
        adjusted = np.empty_like(days)
        for adjustment, rows in self.groups(read, leg):
            adjusted[rows] = self.calendars.adjust_all(days[rows], adjustment)
        return adjusted

    def refuse(self, leg: int | np.integer, message: str) -> None:
        self.refused.append(int(leg))
        self.problems.add(message, self.trades[self.trade[leg]])


UNUSUAL = frozenset((Product.OTHER, Product.FRA))


def _check_trade(trade: Trade, calendars: Calendars) -> None:
    if trade.product is Product.OTHER:
        raise ValueError(f"the product is not supported ({trade.description or 'unknown'})")
    if trade.unsupported:
        raise ValueError("; ".join(term.message for term in trade.unsupported))
    if not trade.legs:
        raise ValueError("there are no legs")
    for fee in trade.fees:
        calendars.require(fee_adjustment(fee).centres)
        if not EARLIEST <= fee.day <= LATEST:
            raise ValueError(f"a fee on {fee.day} is outside the calendars")


def _check_leg(leg: Leg, style: Style) -> None:
    start = leg.first_period_start or leg.effective
    if max(start, leg.effective) >= leg.termination:
        raise ValueError(f"the Termination Date {leg.termination} is not after the Effective Date")
    for day in (start, leg.effective, leg.termination, leg.payment_date):
        if day and not style.earliest <= day <= style.latest:
            span = f"{style.earliest.year} to {style.latest.year}"
            raise ValueError(f"{day} is outside the leg's calendars, which run from {span}")
    first, last = leg.first_regular_start or start, leg.last_regular_end or leg.termination
    if not start <= first <= last <= leg.termination:
        raise ValueError(f"the regular periods, {first} to {last}, do not lie within the term")
    if style.days and (leg.termination - start).days > style.days * MOST_PERIODS:
        raise ValueError(f"a leg has more than {MOST_PERIODS} periods")
    roll, ends = leg.terms.roll, (WEEKDAYS[first.weekday()], WEEKDAYS[last.weekday()])
    if style.days and roll in WEEKDAYS and roll not in ends:
        raise ValueError(f"neither end of the regular periods falls on the roll day {roll}")
    if leg.terms.fra_discounting and leg.terms.frequency != TERM:
        raise ValueError("FRA Discounting applies to a single period only")
    for steps in (leg.notional_steps, leg.rate_steps, leg.known_amount_steps):
        days = [step.start for step in steps]
        if days != sorted(set(days)):
            raise ValueError("the steps of a schedule are not in date order")
    for stub in (leg.initial_stub, leg.final_stub):
        lengths = [30 * tenor.months + tenor.days for tenor in stub.tenors] if stub else []
        if len(lengths) > 2 or not all(0 < length <= 1800 for length in lengths):
            raise ValueError("a stub takes one or two tenors, of up to five years")
