"""The legs of many trades as columns, leaving out, with its reason, any trade that has no flows."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from swaps.calendars import Calendars
from swaps.days import Ints, number, numbers
from swaps.errors import Problems
from swaps.schedule.checks import check_leg, check_reset, check_trade
from swaps.schedule.styles import Style, resolve
from swaps.trade import Adjustment, Floating, Leg, Product, Terms, Trade

# Most legs set none of the fields from here on, and one comparison finds that out.
RARE = Leg._fields.index("notional_steps")
PLAIN = tuple(Leg._field_defaults[name] for name in Leg._fields[RARE:])

Rows = Ints | slice
Conventions = tuple[Terms, Floating | None, str]


class Legs:
    def __init__(self, trades: Sequence[Trade], calendars: Calendars, problems: Problems) -> None:
        self.trades, self.calendars, self.problems = trades, calendars, problems
        self.styles: list[Style] = []
        self.refused: list[int] = []  # legs whose dates turned out not to work
        self._codes: dict[Conventions, int] = {}
        self._unsound: set[int] = set()
        for owner, trade in enumerate(trades):
            if trade.unsupported or trade.fees or trade.product is Product.OTHER or not trade.legs:
                self._attempt(owner, check_trade, trade, calendars)
        # Faults are rare, so all legs are laid out first, and again without those that fail.
        while not self._lay_out():
            pass

    def __len__(self) -> int:
        return len(self.legs)

    def _attempt(self, owner: int, check: Callable[..., object], *arguments: object) -> None:
        try:
            check(*arguments)
        except ValueError as error:
            self._unsound.add(owner)
            self.problems.add(str(error), self.trades[owner])

    def _lay_out(self) -> bool:
        known_faults = len(self._unsound)
        own = [() if n in self._unsound else trade.legs for n, trade in enumerate(self.trades)]
        self.legs: list[Leg] = list(chain.from_iterable(own))
        # Each leg's place in `trades`.
        self.trade: Ints = np.repeat(np.arange(len(own)), np.fromiter(map(len, own), np.int64))
        self.style: Ints = np.array(self._style_codes(), np.int64)
        if len(self._unsound) > known_faults:
            return False
        self.effective = numbers(map(attrgetter("effective"), self.legs))
        self.termination = numbers(map(attrgetter("termination"), self.legs))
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
        return len(self._unsound) == known_faults

    def _style_codes(self) -> list[int]:
        """Legs mostly share the very same objects, and identities are far quicker to hash."""
        seen: dict[tuple[int, int, str], int] = {}
        codes: list[int] = []
        for leg in self.legs:
            identity = id(leg.terms), id(leg.floating), leg.currency
            code = seen.get(identity)
            if code is None:
                key = leg.terms, leg.floating, leg.currency
                if (code := self._codes.get(key)) is None:
                    self._attempt(int(self.trade[len(codes)]), self._resolve, key)
                    code = self._codes.get(key, -1)
                if code >= 0:
                    seen[identity] = code
            codes.append(code)
        return codes

    def _resolve(self, key: Conventions) -> None:
        self.styles.append(resolve(*key, self.calendars))
        self._codes[key] = len(self.styles) - 1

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
