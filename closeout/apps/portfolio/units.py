"""What a DM Auction sells from the book, a currency or one lot, with its files and its figures."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from pydantic import Field

from auctions import figures, proposed_auctions, reserves
from auctions.models import Auction
from auctions.terms import DmOffer, DmTerms
from closeout.apps.portfolio import book, house_marks, lots, part_sales, tasks, valuations
from closeout.apps.portfolio.appraisal import Appraiser, positions_in
from closeout.apps.portfolio.models import AuctionUnit, Batch, HedgeUnit, Task
from closeout.apps.portfolio.unit_figures import UnitValue, fix, value_unit
from closeout.apps.portfolio.unit_files import write_files
from closeout_core.compressed_files import CompressedFile
from closeout_core.lots import Holding
from closeout_core.lots.units import one_unit, too_small, undivided
from closeout_core.positions import Position
from closeout_core.positions.bidder_files import Disclosure, Shown, leaks
from closeout_core.values import Faults, Frozen, Name
from journal.refusals import Refusal
from members.defaults.models import Default
from members.models import OPERATOR, Role

DISCLOSURES = {
    "trades": "None",
    "risk": "Each position's margin and DV01",
    "values": "Each position's value, margin and DV01",
}


class ShownTerms(Frozen):
    """What bidders are shown of positions, beside each one's instrument, quantity and currency."""

    columns: tuple[Name, ...] = Field((), description="Further columns of the upload.")
    disclosure: Disclosure = Field(
        "trades", description="`risk` adds margins, `values` values too."
    )

    @property
    def shown(self) -> Shown:
        return Shown(tuple(dict.fromkeys(self.columns)), self.disclosure)


class UnitOffer(DmOffer, ShownTerms):
    """A DM Auction of trades in the book, as an operator gives it."""


class UnitTerms(DmTerms, ShownTerms):
    """The same as it can be stored, with any reserve price sealed."""

    @property
    def terms(self) -> DmTerms:
        return DmTerms(**{name: getattr(self, name) for name in DmTerms.model_fields})


def sealed(by: Role, default: Default, offer: UnitOffer) -> UnitTerms:
    if offer.rest_value is not None:
        raise Faults([("rest_value", "the book knows this value, so leave it out")])
    lots.require_sellable(default, offer.group, offer.currency, offer.lot)
    shown = {name: getattr(offer, name) for name in ShownTerms.model_fields}
    return UnitTerms(**dict(reserves.sealed(by, default, offer)), **shown)


def positions_for_sale(
    default: Default, group: str, currency: str, lot: str | None
) -> list[Position]:
    batches = book.batches_in(default, group, currency, lot).filter(kind=Batch.Kind.POSITIONS)
    ids, marks_id = batches.values_list("id", flat=True), house_marks.latest_marks(default, group)
    return positions_in(house_marks.holdings_of(ids, marks_id))


def start_unit(by: Role, default: Default, offer: UnitTerms, now: datetime) -> Task:
    """Start the task that makes an Auction Unit. It then proposes the auction in `by`'s name."""
    by.require(OPERATOR)
    where = default, offer.group, offer.currency
    proposed_auctions.check(default, offer.terms, now)
    if not book.batch_ids(*where):
        raise Faults([("currency", f"the book of {offer.group} has no {offer.currency} trades")])
    if offer.mid_market_value is not None and not offer.figures_reason:
        raise Faults([("figures_reason", "say why these figures replace Closeout's")])
    book.require_at_rest(*where)
    part_sales.require_parts_handed_over(*where)
    _require_fit(default, offer, positions_for_sale(*where, offer.lot))
    return tasks.start(by, default, Task.Kind.UNIT, offer, now)


def _require_fit(default: Default, offer: UnitTerms, holdings: Sequence[Holding]) -> None:
    """Refuse terms on which these holdings cannot be sold, or that would tell bidders too much."""
    positions, faults, two_sided = positions_in(holdings), [], offer.sold_side is not None
    if odd := undivided(positions, offer.units):
        cause = (
            f"{book.listed(odd)}: the contracts do not divide into {offer.units:,} units. Cut the "
            "book into these units first, which puts what is left over in a remainder lot"
        )
        faults.append(("units", cause))
    if offer.units > 1 and (small := too_small(holdings, offer.units)):
        faults.append(("units", f"{book.listed(small)}: the notional is too small for so many"))
    if two_sided and (aside := [each.id for each in positions if each.set_aside]):
        cause = f"{book.listed(aside)}: a trade that was set aside cannot be shown from both sides"
        faults.append(("sold_side", cause))
    if offer.disclosure != "trades" and not positions:
        faults.append(("disclosure", "only the figures of positions can be disclosed"))
    accounts = default.batches.values_list("account_code", flat=True).distinct()
    secrets = (default.member.code, default.member.name, *accounts)
    causes = leaks(positions, offer.shown, secrets, two_sided=two_sided)
    if faults := faults + [("columns", cause) for cause in causes]:
        raise Faults(faults)


class UnitForSale(NamedTuple):
    """A currency's or a lot's trades, with all that their auction needs."""

    terms: DmTerms
    files: list[CompressedFile]
    row: AuctionUnit  # Unsaved.
    valued: UnitValue | None
    summary: dict[str, str]


def make_unit(task: Task, progress: tasks.Progress) -> UnitForSale:
    default, offer = task.default, UnitTerms.model_validate(task.input)
    lots.require_sellable(default, offer.group, offer.currency, offer.lot)
    batches = list(book.batches_in(default, offer.group, offer.currency, offer.lot))
    if not (ids := [batch.id for batch in batches]):
        raise Refusal("out_of_date", "These trades have left the book meanwhile.")
    data, marks_id = default.house.markets.last(), house_marks.latest_marks(default, offer.group)
    holdings, valued, lack = house_marks.holdings_of(ids, marks_id), None, ""
    _require_fit(default, offer, holdings)
    progress(0.1, "Valuing the unit")
    appraiser = Appraiser(data, valuations.margin_terms(default, offer.group).settings())
    try:
        valued = value_unit(holdings, appraiser, ids, marks_id)
    except ValueError as error:
        if offer.mid_market_value is None:
            raise
        lack = f"none: {error}"  # The official figures are enough to go on.
    progress(0.4, "Writing the files for bidders")
    files = write_files(
        one_unit(holdings, offer.units),
        offer.code,
        offer.sold_side,
        offer.shown,
        drill=default.house.is_drill,
        day=data.as_of if data else default.opening.date,
        holidays=appraiser.market.holidays if data else None,
    )
    summary = {"Trades": f"{len(holdings):,}"} | _figures(valued, lack, offer.currency)
    columns, disclosure = offer.shown
    row = AuctionUnit(batch_ids=ids, columns=columns, disclosure=disclosure, marks_id=marks_id)
    return UnitForSale(offer.terms, files, row, valued, summary | _told(offer, batches))


def _figures(valued: UnitValue | None, lack: str, currency: str) -> dict[str, str]:
    if valued is None:
        return {"Closeout's figures": lack}
    shown = figures.summary(valued.value, valued.margin, currency)
    text = "; ".join(f"{name} {amount}" for name, amount in shown.items())
    if valued.whose:
        frozen = "They are frozen on the latest figures just before the start."
        return {"Figures": f"{text}. {valued.whose} {frozen}"}
    frozen = "They are frozen on the market data at hand just before the start."
    return {"Closeout's figures": f"{text}. {frozen}"}


def _told(offer: UnitTerms, batches: Sequence[Batch]) -> dict[str, str]:
    """What the approver should know of whose trades these are, and of what bidders will see."""
    summary: dict[str, str] = {}
    if any(batch.kind == Batch.Kind.POSITIONS for batch in batches):
        columns = ", ".join(("instrument", "quantity", "currency", *offer.shown.columns))
        if offer.columns and (offer.units > 1 or offer.sold_side):
            columns += ". Ticked columns are as uploaded: check that none tells the size or side."
        summary |= {"Bidders see": columns, "Figures disclosed": DISCLOSURES[offer.disclosure]}
    clients = [each for each in batches if each.account_kind != Batch.AccountKind.OWN]
    if released := sorted({each.account_code for each in clients if not each.held_back}):
        summary["Client accounts, released"] = book.listed(released)
    if held := lots.held_back(clients):
        summary["Warning"] = (
            f"This also sells {book.listed(held)}, held for a client and not released. To keep "
            "that out, port it first, or cut the currency into lots."
        )
    return summary


def store_unit(auction: Auction, unit: UnitForSale, now: datetime) -> None:
    unit.row.auction = auction
    unit.row.save()
    if unit.valued:
        fix(auction, unit.valued, now)


def require_book_as_shown(auction: Auction) -> None:
    """Refuse unless what bidders are about to be shown is the book as it is, and will stay."""
    require_hedge_can_grow(auction)
    if not auction.format.sells_portfolio:
        return
    where, lot = (auction.default, auction.group.code, auction.currency), auction.lot
    book.require_at_rest(*where)
    part_sales.require_parts_handed_over(*where)
    unit = AuctionUnit.objects.filter(auction=auction).first()
    if (unit.batch_ids if unit else []) != book.batch_ids(*where, lot if unit else None):
        message = (
            "Its files do not describe the book as it now is. Reject it, and make the unit anew."
        )
        raise Refusal("out_of_date", message)
    lots.require_sellable(*where, lot or None)


def require_hedge_can_grow(auction: Auction) -> None:
    """Refuse further units of a hedge if they would join trades that are on sale by now."""
    if HedgeUnit.objects.filter(auction=auction).exists():
        book.require_can_be_hedged(auction.default, auction.group.code, auction.currency)
