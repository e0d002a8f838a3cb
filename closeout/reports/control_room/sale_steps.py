"""The steps from the declaration until every Auction Unit is sold."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from auctions import lots as auction_lots
from auctions.models import Auction
from closeout.apps.portfolio.book import batch_ids, batches_in, listed
from closeout.apps.portfolio.lots import held_back
from closeout.apps.portfolio.models import Batch, Task
from closeout.apps.portfolio.part_sales import awaiting_buyer
from closeout.apps.portfolio.valuations import is_current, latest_valuation
from closeout.reports.control_room.hold_steps import hold_steps
from closeout.reports.control_room.next_step import NextStep
from closeout_core.rulebook.case import Case
from hedging.models import Round
from hedging.residual import second_offer_is_possible
from members.defaults.models import Default

Unit = tuple[str, str]  # A liquidation group and a currency.
Link = tuple[str, str]  # Its words and its address.


def portfolio_steps(default: Default) -> Iterator[NextStep]:
    """Until the book is loaded and valued, Closeout can propose no hedge and make no unit."""

    def step(text: str, action: str, name: str, key: int, *, urgent: bool = False) -> NextStep:
        url, reading = reverse(name, args=[key]), name != "upload-market"
        return NextStep(text=text, action=action, url=url, urgent=urgent, reading=reading)

    tasks = default.tasks.defer("output")
    if running := tasks.filter(state=Task.State.RUNNING).first():
        yield step(f"{running.get_kind_display()}…", "See its progress", "task", running.id)
        return
    read = tasks.filter(kind__in=(Task.Kind.TRADES, Task.Kind.POSITIONS)).first()
    held = [group for group in default.opening.relevant if batch_ids(default, group)]
    if read and read.batches.filter(accepted_at=None).exists():
        yield step("Trades were read, and are not in the book yet.", "Check them", "task", read.id)
    elif not default.batches.exclude(accepted_at=None).exists() and not default.auctions.exists():
        text = "Upload the defaulter's trades, so that Closeout can value them and make the units."
        yield step(text, "Open the portfolio", "portfolio", default.id)
    elif not default.house.markets.exists() and any(_has_swaps(default, group) for group in held):
        text = "Without market data the trades cannot be valued or hedged."
        yield step(text, "Upload market data", "upload-market", default.id)
    for group in held:
        valuing = tasks.filter(kind=Task.Kind.VALUE, input__group=group).first()
        if valuing and valuing.faults and not is_current(default, group):
            text = f"The trades in {group} could not be valued, so the loss is not up to date."
            yield step(text, "See why", "task", valuing.id, urgent=True)
        last = latest_valuation(default, group)
        houses = (
            [each.house for each in last.result.currencies.values() if each.house] if last else []
        )
        if count := sum(each.unvalued for each in houses):
            text = (
                f"{count:,} of the positions in {group} {'has' if count == 1 else 'have'} no value."
            )
            url = reverse("upload-figures", args=[default.id], query={"group": group})
            yield NextStep(text=text, action="Give values and margins", url=url)
        # A cleared account is ported in the cleared book, or goes with its whole currency.
        waiting = batches_in(default, group).exclude(
            upload=None, currency__in=_uncut(default, group)
        )
        if accounts := held_back(waiting):
            text = f"Held back for a client in {group}: {listed(accounts)}."
            yield step(text, "Release, or record as ported", "portfolio", default.id)


def _has_swaps(default: Default, group: str) -> bool:
    return batches_in(default, group).filter(kind=Batch.Kind.SWAPS).exists()


def _uncut(default: Default, group: str) -> set[str]:
    cut = default.lots.filter(group__code=group).values_list("currency", flat=True)
    return set(batches_in(default, group).values_list("currency", flat=True)) - set(cut)


def running_steps(default: Default, now: datetime) -> Iterator[NextStep]:
    announced = default.auctions.filter(state=Auction.State.ANNOUNCED)
    for auction in default.auctions.exclude(follow_up=""):
        yield from hold_steps(auction, now)
    for auction in announced.order_by("closes_at"):
        if holding := list(hold_steps(auction, now)):
            yield from holding
            continue
        state = {"scheduled": "is announced", "open": "is open"}.get(auction.status(now), "is over")
        yield NextStep(
            text=f"{auction} {state}. It is decided by itself at its deadline.",
            action="See who has bid",
            url=reverse("control-auction", args=[auction.id]),
            due_at=auction.closes_at if auction.closes_at and now < auction.closes_at else None,
            reading=True,
        )
    for round_ in Round.objects.filter(auction__default=default, ended_at=None):
        yield NextStep(
            text=f"Residual units of {round_.auction} are on offer. An unanswered offer lapses.",
            action="See the answers",
            url=reverse("control-auction", args=[round_.auction_id]),
            due_at=round_.deadline if now < round_.deadline else None,
            reading=True,
        )


def hand_over_steps(default: Default) -> Iterator[NextStep]:
    """The rest of the unit cannot be sold before this, nor the default finished."""
    pending = default.proposals.filter(state="pending", action="hand_over")
    proposed = set(pending.values_list("payload__group", "payload__currency"))
    for group, currency in awaiting_buyer(default):
        if (group, currency) not in proposed:
            query = {"group": group, "currency": currency}
            yield NextStep(
                text=f"{currency} trades in {group} are sold, and not with their buyer yet.",
                action="Book them to the buyer",
                url=reverse("clearing-hand-over", args=[default.id], query=query),
            )


def unsold_units(default: Default, case: Case) -> list[Unit]:
    units = {(g, currency) for g in case.relevant for currency in case.groups[g].awaiting_auction}
    for group in case.relevant:
        units |= {
            (group, each) for each in batches_in(default, group).values_list("currency", flat=True)
        }
    units |= {(sale.group, sale.currency) for sale in case.dm_auctions}
    lots = auction_lots.lots_in(default)
    return sorted(unit for unit in units if not lots[unit].is_sold(None))


def _offers(default: Default, unit: Unit, lot: str | None) -> tuple[Link, Link]:
    """The two ways to sell a currency, or what is left of one lot of it."""
    (group, currency), named = unit, {"lot": lot} if lot else {}
    auction = {"unit": f"{group}/{currency}"} | named
    trade = {"group": group, "currency": currency} | named
    return (
        ("Propose a DM Auction", reverse("new-dm-auction", args=[default.id], query=auction)),
        (
            "Record an independent trade",
            reverse("new-item", args=[default.id, "independent_trade"], query=trade),
        ),
    )


def _lot_steps(default: Default, unit: Unit, lots: auction_lots.Lots) -> Iterator[NextStep]:
    """What the DM Auctions so far have left. Other lots may be on offer meanwhile."""
    trades, left = f"the {unit[1]} trades in {unit[0]}", list[tuple[str, str | None]]()
    for auction, terms, unsold, _ in lots.left_over():
        if lots.on_offer(terms.lot):
            continue
        what = f"lot {terms.lot} of {trades}" if terms.lot else trades
        text = f"{auction} left {unsold:,} of the {terms.units:,} units of {what}"
        if unsold == terms.units:
            bid = any(auction.format.bidders().values())
            text = f"{auction} sold nothing of {what}" if bid else f"Nobody bid for {what}"
        left.append((f"{text}: offer them again, or sell them outside an auction.", terms.lot))
    if lots.cut is not None:
        ready = [lot for lot in lots.unauctioned() if lot and not lots.on_offer(lot)]
        left += [(f"Sell lot {lot} of {trades}.", lot) for lot in ready]
    elif lots.has_lots_to_offer():
        left.append((f"Some of {trades} are in no lot on offer: sell the next lot.", None))
    for text, lot in left:
        sell, trade = _offers(default, unit, lot)
        yield NextStep(text=text, action=sell[0], url=sell[1], others=[trade])


def unit_steps(default: Default, unit: Unit) -> Iterator[NextStep]:
    (group, currency), lots = unit, auction_lots.lots_of(default, *unit)
    if lots.closed or lots.is_split or lots.has_lots_to_offer():
        yield from _lot_steps(default, unit, lots)
        return
    live = default.auctions.exclude(state__in=[Auction.State.REJECTED, Auction.State.CANCELLED])
    auctions = list(live.filter(group__code=group, currency=currency).defer("record", "outcome"))
    offering = Round.objects.filter(auction__in=auctions, ended_at=None)
    if any(not each.is_closed or each.follow_up for each in auctions) or offering.exists():
        return
    trades, query = f"the {currency} trades in {group}", {"unit": f"{group}/{currency}"}
    sell, _ = _offers(default, unit, None)
    if not auctions:
        url = reverse("new-hedging-auction", args=[default.id], query=query)
        # The portfolio offers to work out a hedge only for trades that it has valued.
        valued = latest_valuation(default, group)
        if batch_ids(default, group, currency) and valued and currency in valued.result.currencies:
            url = reverse("portfolio", args=[default.id])
        text = f"Hedge {trades}, or sell them as they are."
        yield NextStep(text=text, action="Propose a hedge", url=url, others=[sell])
    else:
        for auction in filter(second_offer_is_possible, auctions):
            text = f"{auction} has units left, which you may offer at a new price."
            url = reverse("second-offer", args=[auction.id])
            yield NextStep(text=text, action="Make a second offer", url=url)
        yield NextStep(text=f"Sell {trades}.", action=sell[0], url=sell[1])
