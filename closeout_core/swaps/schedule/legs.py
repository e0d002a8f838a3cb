"""The legs of many trades as columns, leaving out, with its reason, any trade that has no flows."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import chain, count
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.days import Ints, number, numbers
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.schedule.checks import check_leg, check_reset, check_trade
from closeout_core.swaps.schedule.styles import Style, resolve
from closeout_core.swaps.trade import Adjustment, Floating, Leg, Product, Terms, Trade

# Most legs set none of the fields from here on, and one comparison finds that out.
RARE = Leg._fields.index("notional_steps")
COMMON = Leg._fields[:RARE]
PLAIN = tuple(Leg._field_defaults[name] for name in Leg._fields[RARE:])

Rows = Ints | slice
Conventions = tuple[Terms, Floating | None, str]


class Legs:
    """The legs of a batch of trades as columns. A trade with unusable terms goes to `faults`."""

    def __init__(
        self, trades: Sequence[Trade], calendars: Calendars, faults: PricingFaultLog
    ) -> None:
        self.trades, self.calendars, self.faults = trades, calendars, faults
        self.styles: list[Style] = []
        self.refused: list[int] = []  # legs whose dates turned out not to work
        self._codes: dict[Conventions, int] = {}
        self._faulty: set[int] = set()
        other = Product.OTHER
        unusual = [
            (owner, trade)
            for owner, trade in enumerate(trades)
            if trade.unsupported or trade.fees or trade.product is other or not trade.legs
        ]
        for owner, trade in unusual:
            self._attempt(owner, check_trade, trade, calendars)
        # Faults are rare, so all legs are laid out first, and again without those that fail.
        while not self._lay_out():
            pass
        self.fees = [
            (n, fee) for n, trade in unusual if n not in self._faulty for fee in trade.fees
        ]

    def __len__(self) -> int:
        return len(self.legs)

    def _attempt(self, owner: int, check: Callable[..., object], *arguments: object) -> None:
        try:
            check(*arguments)
        except ValueError as error:
            self._fail(owner, error)

    def _fail(self, owner: int, error: ValueError) -> None:
        self._faulty.add(owner)
        self.faults.add(str(error), self.trades[owner])

    def _lay_out(self) -> bool:
        known_faults = len(self._faulty)
        own = [() if n in self._faulty else trade.legs for n, trade in enumerate(self.trades)]
        self.legs: list[Leg] = list(chain.from_iterable(own))
        # Each leg's place in `trades`.
        self.trade: Ints = np.repeat(np.arange(len(own)), np.fromiter(map(len, own), np.int64))
        # One sweep, since a large book's legs lie far apart in memory.
        self._fields = dict(zip(COMMON, zip(*self.legs, strict=True), strict=False))
        self.style = self._style_codes()
        if len(self._faulty) > known_faults:
            return False
        self.effective = numbers(self.field("effective"))
        self.termination = numbers(self.field("termination"))
        self.special = [(n, leg) for n, leg in enumerate(self.legs) if leg[RARE:] != PLAIN]
        doubtful = self.effective >= self.termination
        doubtful |= self.effective < self.column(lambda style: number(style.earliest))
        doubtful |= self.termination > self.column(lambda style: number(style.latest))
        doubtful |= self.column(lambda style: style.days or style.terms.fra_discounting, bool)
        doubtful[[n for n, _ in self.special]] = True
        for n in np.flatnonzero(doubtful).tolist():
            owner, leg = int(self.trade[n]), self.legs[n]
            self._attempt(owner, check_leg, leg, self.styles[self.style[n]])
            if leg.fx_reset:
                self._attempt(owner, check_reset, self.trades[owner], leg, self.calendars)
        return len(self._faulty) == known_faults

    def field(self, name: str) -> Sequence[Any]:
        """That field of each leg."""
        return self._fields.get(name) or list(map(attrgetter(name), self.legs))

    def _style_codes(self) -> Ints:
        """Each leg's place in `styles`.

        Legs mostly share the very same objects, and identities are far quicker to hash.
        """
        terms, floating, currency = map(self.field, ("terms", "floating", "currency"))
        identities = zip(map(id, terms), map(id, floating), currency, strict=True)
        firsts: dict[tuple[int, int, str], int] = {}
        first = np.fromiter(map(firsts.setdefault, identities, count()), np.int64, len(self))
        codes = np.zeros(len(self), np.int64)
        errors: dict[int, ValueError] = {}
        for n in firsts.values():
            try:
                codes[n] = self._code((terms[n], floating[n], currency[n]))
            except ValueError as error:
                errors[n] = error
        for n in np.flatnonzero(np.isin(first, list(errors))).tolist():
            self._fail(int(self.trade[n]), errors[first[n]])
        return codes[first]

    def _code(self, key: Conventions) -> int:
        if (code := self._codes.get(key)) is None:
            self.styles.append(resolve(*key, self.calendars))
            code = self._codes[key] = len(self.styles) - 1
        return code

    def column(self, read: Callable[[Style], Any], kind: type = np.int64) -> NDArray[Any]:
        """What `read` gives for each leg's style."""
        return np.array(list(map(read, self.styles)), kind)[self.style]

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
        self.faults.add(message, self.trades[self.trade[leg]])
