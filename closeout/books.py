"""Public: a book of swaps from its files, and what Chapter II says of it on one day."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path

from closeout.errors import BadInput
from closeout_core.swaps import eligibility, flows, settlement
from closeout_core.swaps.days import EARLIEST, LATEST
from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.market import Market
from closeout_core.swaps.market_files import read_market_folder
from closeout_core.swaps.readers import read_trade_files
from closeout_core.swaps.risk import MarginSettings, Valuation, value_book
from closeout_core.swaps.trade import Trade
from closeout_core.tables import FileFaults

__all__ = ["Book", "MarginSettings", "read_book"]
Place = str | PathLike[str]


@dataclass(frozen=True)
class Book:
    """Swaps, with the market data and the day on which they are checked, valued and settled."""

    trades: list[Trade]  # in file order
    market: Market
    as_of: date
    notes: list[str]  # what was assumed or set aside in reading the files

    def check(self) -> list[tuple[eligibility.Reason, ...]]:
        """For each trade, every reason why it cannot be cleared."""
        with _refusing(ValueError):
            return eligibility.check(self.trades, self.as_of, holidays=self.market.holidays)

    def cash_flows(self) -> Iterator[flows.TradeFlows]:
        """The cash flows of each trade in turn, as a large book's would not fit in memory."""
        with _refusing(PricingFaults):
            return flows.cash_flows(self.trades, self.market, self.as_of)

    def value(
        self,
        settings: MarginSettings | None = None,
        *,
        progress: Callable[[float, str], None] | None = None,
    ) -> Valuation:
        """Each trade's value, and each currency's DV01 and Initial Margin.

        `progress` is given the share that is done, and what is being done.
        """
        with _refusing(PricingFaults):
            return value_book(
                self.trades, self.market, self.as_of, settings or MarginSettings(), progress
            )

    def settle(self) -> settlement.Settlement:
        """The day's Variation Settlement and Price Alignment, for trades held since the last."""
        with _refusing(PricingFaults):
            settled = settlement.settle(self.trades, self.market, self.as_of)
        if settled.rows and not any(row.terms.open for row in settled.rows):
            closed = ", ".join(sorted({row.terms.name for row in settled.rows}))
            raise BadInput(f"the as-of date {self.as_of} is not a Business Day for {closed}")
        return settled


def read_book(
    files: Place | Iterable[Place],
    as_of: date,
    *,
    market: Place | None = None,
    party: str | None = None,
    encoding: str | None = None,
) -> Book:
    """The book in FpML, CSV or XLSX files, with the folder `market`. Raises BadInput.

    `party` is whose side to take in FpML; `encoding`, the code page of a table.
    """
    if not EARLIEST <= as_of <= LATEST:
        years = f"{EARLIEST.year} to {LATEST.year}"
        raise BadInput(f"the as-of date {as_of} is outside the years {years}")
    paths = [Path(file) for file in ([files] if isinstance(files, str | PathLike) else files)]
    found = read_trade_files(paths, party, encoding=encoding)
    data = read_market_folder(Path(market)) if market else None
    if faults := found.faults + (data.faults if data else []):
        raise BadInput(str(FileFaults(faults)))
    notes = found.notes + (data.notes if data else [])
    return Book(found.trades, data.market if data else Market(), as_of, notes)


@contextmanager
def _refusing(kind: type[ValueError]) -> Iterator[None]:
    try:
        yield
    except kind as error:
        raise BadInput(str(error)) from None
