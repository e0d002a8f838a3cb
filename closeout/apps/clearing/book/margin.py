"""Initial Margin by account. A book is revalued in full once for each market, then by changes."""

import threading
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple
from uuid import UUID

from django.db.models import Q, QuerySet

from closeout.apps.clearing.book.contracts import Reader
from closeout.apps.clearing.compressed_json import pack, unpack
from closeout.apps.clearing.instructions import lifecycle
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import AccountBook, ClearedPosition, MarketData, Risk
from closeout.apps.clearing.novation import backloading_cycles
from closeout_core.bulk import quiet_gc
from closeout_core.swaps.calendars import Holidays
from closeout_core.swaps.market import Market
from closeout_core.swaps.risk.incremental import (
    Profile,
    Simulation,
    profile_from_json,
    profile_to_json,
)
from closeout_core.swaps.trade import Trade
from journal import jobs
from journal.locks import change, locked
from journal.models import Job
from members.models import House

MARKETS_KEPT = 3


class MarketPrices(NamedTuple):
    """Stored market data, unpacked and with its scenarios."""

    data: MarketData
    market: Market
    simulation: Simulation


class Margined(NamedTuple):
    """One book's Initial Margin, with the changes in value that it comes from."""

    profile: Profile
    by_currency: dict[str, Decimal]
    total: Decimal  # In the fund's currency, with no offset between currencies.


_kept: dict[UUID, tuple[Market, Simulation]] = {}
_keeping = threading.Lock()


def prices_of(data: MarketData) -> MarketPrices:
    """The market and scenarios of stored data, of which the last few are kept in memory.

    Reading a market and drawing its scenarios would take most of a novation's time.
    """
    with _keeping:
        if (found := _kept.pop(data.key, None)) is None:
            market = data.market()
            found = market, Simulation(market, data.as_of)
        _kept[data.key] = found
        for key in list(_kept)[:-MARKETS_KEPT]:
            del _kept[key]
    return MarketPrices(data, *found)


def holidays_of(house: House) -> Holidays | None:
    """The holidays that the house's market data adds to the calendars."""
    data = market_data.for_margin(house)
    return prices_of(data).market.holidays if data else None


def positions_of(book: AccountBook) -> QuerySet[ClearedPosition]:
    """A book's open positions as of its version, so that reading them needs no lock."""
    alive = Q(closed_in=None) | Q(closed_in__gt=book.version)
    return ClearedPosition.objects.filter(alive, book=book, opened_in__lte=book.version)


def profile_of(book: AccountBook, prices: MarketPrices, reader: Reader | None = None) -> Profile:
    reader, simulation = reader or Reader(), prices.simulation
    risk = Risk.objects.filter(book=book, market=prices.data, version__lte=book.version).first()
    if risk and risk.version == book.version:
        return profile_from_json(unpack(risk.profile))
    if risk is None:
        profile = simulation.profile(reader.trades(positions_of(book)))
    else:
        then = AccountBook(id=book.id, version=risk.version)
        profile = simulation.after(
            profile_from_json(unpack(risk.profile)),
            reader.trades(positions_of(book).filter(opened_in__gt=then.version)),
            reader.trades(positions_of(then).filter(closed_in__lte=book.version)),
            held=lambda: reader.trades(positions_of(then)),
        )
    blob = packed(profile)
    with change():
        keep(book, prices.data, blob)
    return profile


def packed(profile: Profile) -> bytes:
    return pack(profile_to_json(profile))


def keep(book: AccountBook, data: MarketData, profile: bytes) -> None:
    fields = {"version": book.version, "profile": profile}
    Risk.objects.bulk_create([Risk(book=book, market=data, **fields)], ignore_conflicts=True)
    Risk.objects.filter(book=book, market=data, version__lt=book.version).update(**fields)


def margined(
    book: AccountBook,
    prices: MarketPrices,
    added: Sequence[Trade] = (),
    removed: Sequence[Trade] = (),
    reader: Reader | None = None,
) -> Margined:
    """A book's Initial Margin, as it stands or with these trades added and removed."""
    reader, simulation = reader or Reader(), prices.simulation
    profile = profile_of(book, prices, reader)
    if added or removed:
        profile = simulation.after(
            profile, added, removed, held=lambda: reader.trades(positions_of(book))
        )
    by_currency = simulation.margins(profile)
    return Margined(profile, by_currency, simulation.in_fund_currency(by_currency))


def of_all(house: House, prices: MarketPrices, reader: Reader) -> dict[AccountBook, Margined]:
    """The Initial Margin of each book that has been used. Raises PricingFaults."""
    with quiet_gc():
        used = house.books.exclude(version=0)
        return {book: margined(book, prices, reader=reader) for book in used}


def adopt(data: MarketData, margins: dict[AccountBook, Margined]) -> None:
    """Check margin on this market from now on. Call it inside a change that holds the house."""
    if data.house.markets.filter(id__gt=data.id, in_use=True).exists():
        return
    for book, own in margins.items():
        AccountBook.objects.filter(id=book.id, version=book.version).update(margin=own.total)
    MarketData.objects.filter(id=data.id).update(in_use=True, faults=[])
    Risk.objects.filter(market__house=data.house_id, market__lt=data.id).delete()


def revalue(market_id: str, now: datetime) -> None:
    data = MarketData.objects.defer("blob").get(id=market_id)
    if data != market_data.latest(data.house) or not data.house.books.exists():
        return
    try:
        margins = of_all(data.house, prices_of(data), Reader())
    except ValueError as error:
        with change():
            MarketData.objects.filter(id=data.id).update(faults=str(error).splitlines())
        return
    with change():
        locked(data.house)
        adopt(data, margins)
        lifecycle.retry_pending(data.house, now)
        if any(book.is_short for book in data.house.books.all()):
            backloading_cycles.report_shortfalls(data.house_id, now)
        jobs.schedule("clearing.close", data.house_id, now, Job.Queue.LONG)
