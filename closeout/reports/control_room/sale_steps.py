"""The steps from the declaration until every Auction Unit is sold."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from auctions.models import Auction
from closeout.apps.portfolio.book import lot_ids, lots_in
from closeout.apps.portfolio.models import Task
from closeout.apps.portfolio.part_sales import awaiting_buyer
from closeout.apps.portfolio.valuations import is_current, latest_valuation
from closeout.reports.control_room.hold_steps import hold_steps
from closeout.reports.control_room.next_step import NextStep
from closeout_core.rulebook.case import Case
from hedging.models import Round
from hedging.residual import second_offer_is_possible
from members.defaults.models import Default

Unit = tuple[str, str]  # A liquidation group and a currency.


def portfolio_steps(default: Default) -> Iterator[NextStep]:
    """Until the book is loaded and valued, Closeout can propose no hedge and make no unit."""

    def step(text: str, action: str, name: str, key: int, *, urgent: bool = False) -> NextStep:
        url, reading = reverse(name, args=[key]), name != "upload-market"
        return NextStep(text=text, action=action, url=url, urgent=urgent, reading=reading)

    tasks = default.tasks.defer("output")
    if running := tasks.filter(state=Task.State.RUNNING).first():
        yield step(f"{running.get_kind_display()}…", "See its progress", "task", running.id)
        return
    read = tasks.filter(kind=Task.Kind.TRADES).first()
    held = [group for group in default.opening.relevant if lot_ids(default, group)]
    if read and read.lots.filter(accepted_at=None).exists():
        yield step("Trades were read, and are not in the book yet.", "Check them", "task", read.id)
    elif not default.lots.exclude(accepted_at=None).exists() and not default.auctions.exists():
        text = "Upload the defaulter's trades, so that Closeout can value them and make the units."
        yield step(text, "Open the portfolio", "portfolio", default.id)
    elif held and not default.house.markets.exists():
        text = "Without market data the trades cannot be valued or hedged."
        yield step(text, "Upload market data", "upload-market", default.id)
    for group in held:
        valuing = tasks.filter(kind=Task.Kind.VALUE, input__group=group).first()
        if valuing and valuing.faults and not is_current(default, group):
            text = f"The trades in {group} could not be valued, so the loss is not up to date."
            yield step(text, "See why", "task", valuing.id, urgent=True)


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
            (group, each) for each in lots_in(default, group).values_list("currency", flat=True)
        }
    units |= {(sale.group, sale.currency) for sale in case.dm_auctions}
    units -= {
        (trade.group, trade.currency) for trade in case.independent_trades if not trade.partial
    }
    closed = default.auctions.sales().filter(state=Auction.State.CLOSED)
    sold = (sale for sale in closed.defer("record", "obligations") if sale.format.is_sold_out())
    return sorted(units - {(sale.terms.group, sale.currency) for sale in sold})


def unit_steps(default: Default, unit: Unit) -> Iterator[NextStep]:
    group, currency = unit
    live = default.auctions.exclude(state__in=[Auction.State.REJECTED, Auction.State.CANCELLED])
    auctions = list(live.filter(group__code=group, currency=currency).defer("record", "outcome"))
    offering = Round.objects.filter(auction__in=auctions, ended_at=None)
    if any(not each.is_closed or each.follow_up for each in auctions) or offering.exists():
        return
    trades, query = f"the {currency} trades in {group}", {"unit": f"{group}/{currency}"}
    sell = ("Propose a DM Auction", reverse("new-dm-auction", args=[default.id], query=query))
    trade = (
        "Record an independent trade",
        reverse(
            "new-item",
            args=[default.id, "independent_trade"],
            query={"group": group, "currency": currency},
        ),
    )
    if not auctions:
        url = reverse("new-hedging-auction", args=[default.id], query=query)
        # The portfolio offers to work out a hedge only for trades that it has valued.
        valued = latest_valuation(default, group)
        if lot_ids(default, group, currency) and valued and currency in valued.result.currencies:
            url = reverse("portfolio", args=[default.id])
        text = f"Hedge {trades}, or sell them as they are."
        yield NextStep(text=text, action="Propose a hedge", url=url, others=[sell])
    elif any(auction.format.sells_portfolio for auction in auctions):
        text = f"Nobody bid for {trades}: offer them again, or sell them outside an auction."
        yield NextStep(text=text, action=sell[0], url=sell[1], others=[trade])
    else:
        for auction in filter(second_offer_is_possible, auctions):
            text = f"{auction} has units left, which you may offer at a new price."
            url = reverse("second-offer", args=[auction.id])
            yield NextStep(text=text, action="Make a second offer", url=url)
        yield NextStep(text=f"Sell {trades}.", action=sell[0], url=sell[1])
