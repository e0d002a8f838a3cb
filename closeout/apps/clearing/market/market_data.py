"""The house's one store of market data, for the cleared book and for defaults alike."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from typing import Any

from closeout.apps.clearing.compressed_json import pack
from closeout.apps.clearing.market.event_terms import NonPublication
from closeout.apps.clearing.models import IndexEvent, MarketData
from closeout_core.swaps import events, storage
from closeout_core.swaps.market import Market
from closeout_core.swaps.market_files import read_market
from closeout_core.values import Faults, Frozen
from journal import jobs
from journal.models import Job
from journal.refusals import Refusal
from members.models import House

MOST_NOTES = 200


class MarketView(Frozen):
    """Market data that has been uploaded: what it holds, and whether margin is checked on it."""

    as_of: date
    loaded_at: datetime
    contents: list[dict[str, Any]]
    in_use: bool
    faults: list[str]
    notes: list[str] = []


def latest(house: House) -> MarketData | None:
    return house.markets.defer("blob").last()


def required(house: House) -> MarketData:
    if (data := latest(house)) is None:
        raise Refusal("no_market", "There is no market data yet. Upload curves and fixings first.")
    return data


def for_margin(house: House) -> MarketData | None:
    """The market data that margin is checked on: the last in use, or else the latest."""
    return house.markets.filter(in_use=True).defer("blob").last() or latest(house)


def read_onto(
    earlier: MarketData | None, files: Sequence[tuple[str, bytes]]
) -> tuple[Market, list[str]]:
    found = read_market(files, base=earlier.market() if earlier else None)
    if found.faults:
        raise Faults([("", str(fault)) for fault in found.faults])
    if not found.market.curves and not found.market.quotes:
        raise Refusal("no_curve", "There is no curve yet: upload curves or quotes with these.")
    market = _gaps_filled(earlier.house, found.market) if earlier else found.market
    return market, found.notes[:MOST_NOTES]


def _gaps_filled(house: House, market: Market) -> Market:
    """The market with stand-ins for levels never published, which each new download lacks too."""
    done = house.index_events.filter(state=IndexEvent.State.DONE, terms__kind="non_publication")
    for gap in map(NonPublication.model_validate, done.values_list("terms", flat=True)):
        with suppress(ValueError):  # It is there after all.
            market = events.not_published(market, gap.index, gap.day, gap.recommended)
    return market


def prepared(house: House, market: Market) -> MarketData:
    """A market as a row that is not stored yet.

    It is as of its newest curve, so one that lags behind is named, and not silently used.
    """
    parts = {"Curve": market.curves, "Par quotes": market.quotes}
    as_of: date = max(curve.dates[-1].item() for part in parts.values() for curve in part.values())
    dated: dict[str, Any] = {**parts, "Fixings": market.fixings, "Exchange rate": market.fx}
    contents = [
        {"kind": kind, "name": name, "rows": len(item.dates), "last": str(item.dates[-1])}
        for kind, part in dated.items()
        for name, item in sorted(part.items())
        if len(item.dates)
    ]
    blob = pack(storage.market_to_json(market))
    return MarketData(house=house, as_of=as_of, contents=contents, blob=blob)


def store(data: MarketData, earlier: MarketData | None, now: datetime) -> None:
    """Store market data, and schedule the revaluation of the books on it.

    Inside a change that holds the house. `earlier` is what the new data was built on.
    """
    if latest(data.house) != earlier:
        raise Refusal("out_of_date", "Other market data came in meanwhile. Upload this again.")
    data.loaded_at = now
    data.in_use = not data.house.books.filter(version__gt=0).exists()
    data.save()
    jobs.schedule("clearing.revalue", data.id, now, Job.Queue.LONG)


def view(data: MarketData) -> MarketView:
    return MarketView.model_validate(data, from_attributes=True)
