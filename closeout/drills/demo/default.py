"""The demo's default, brought to the middle of its auctions by the ordinary steps."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.utils import timezone

from auctions.terms import OpenHedgingTerms
from closeout.apps.clearing.market import market_data
from closeout.apps.committee import advice
from closeout.apps.portfolio import acceptance, hedges, units, uploads
from closeout.apps.portfolio.models import Task
from closeout.drills.demo import cleared_book, futures, routine
from closeout.drills.demo.steps import finished
from closeout.drills.drill_house import DrillHouse
from closeout.workflows import announce
from closeout.workflows.declare import Declaration, DeclareDefault
from closeout_core.money import rounded
from closeout_core.swaps.risk import MarginSettings, Valuation, value_book
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.writers import trades_csv
from members.defaults import proposals
from members.defaults.models import Default
from members.models import Role
from members.uploads import Upload

DEFAULTER, GROUP = "ICA", "IRS"
FX = {"USD": Decimal("1.15"), "GBP": Decimal("0.86")}
WINDOW_SECONDS = 3600
COLLATERAL = Decimal(127_000_000)
# How far each book has fallen since its last settlement: with winning bids near their value,
# enough to use up the junior contributions and to spare the senior ones.
FALLS = {"EUR": 150_000_000, "USD": 50_000_000, "GBP": 25_000_000}


def begin(stage: DrillHouse, bidders: tuple[str, ...], adviser: Role, now: datetime) -> None:
    today = timezone.localdate(now)
    market = sample_market(today, currencies=tuple(FALLS))
    trades = sample_book(market, today)
    valued = value_book(trades, market, today, MarginSettings(look_back=1))  # For values alone.
    default = _declare(stage, valued, now)
    market_data.store(market_data.prepared(default.house, market), None, now)
    file = Upload.model_construct(name="icarus-trades.csv", content=trades_csv(trades))
    given = uploads.TradeFiles(group=GROUP, files=(file,))
    read = finished(uploads.upload_trades(stage.operator, default, given, now))
    acceptance.accept_upload(stage.operator, read, now)
    routine.convene(stage.operator, default, now)

    common: dict[str, Any] = {"group": GROUP, "window_seconds": WINDOW_SECONDS}
    wanted = hedges.NewHedge(group=GROUP, currency="EUR")
    plan = finished(hedges.start_hedge(stage.operator, default, wanted, now))
    terms = OpenHedgingTerms(
        **common,
        code="H-EUR-1",
        currency="EUR",
        units=10,
        minimum_units=2,
        max_spread=Decimal(200_000),
        invited=bidders,
        notes="The swaps are struck at par, so each portfolio is worth about nothing.",
    )
    hedge = announce.propose_hedge_auction(stage.operator, plan, terms, now)
    said = {"matter": "hedging", "stance": "for", "text": "The EUR swaps carry most of the risk."}
    view = advice.NewAdvice.model_validate(said | {"auction": hedge.subject})
    advice.give_advice(adviser, default, view, now)
    proposals.approve(stage.approver, hedge.id, now)
    # The second is left for the visitor to advise on and, as the first operator, to approve.
    for currency, proposer in (("USD", stage.operator), ("GBP", stage.approver)):
        sale = units.UnitTerms(**common, code=f"D-{currency}-1", currency=currency)
        made = finished(units.start_unit(proposer, default, sale, now))
        if proposer == stage.operator:
            proposals.approve(stage.approver, made.output["proposal"], now)
    cleared_book.fill(stage, market, GROUP, now)
    futures.sell(stage, default, now)
    for waiting in default.tasks.filter(state=Task.State.RUNNING):
        finished(waiting)


def _declare(stage: DrillHouse, valued: Valuation, now: datetime) -> Default:
    settled = {
        currency: rounded(valued.currencies[currency].mid_market_value + fall)
        for currency, fall in FALLS.items()
    }
    declaration = Declaration.model_validate(
        {
            "member": DEFAULTER,
            "date": valued.as_of,
            "reason": "It did not meet this morning's margin call.",
            "fx": FX,
            "groups": {
                GROUP: {"collateral": COLLATERAL, "settled_value": settled},
                futures.GROUP: {"collateral": futures.COLLATERAL, "settled_value": {"EUR": "0"}},
            },
        }
    )
    proposal = DeclareDefault(stage.operator.house).propose(stage.operator, declaration, now)
    default = proposals.approve(stage.approver, proposal.id, now).default
    assert default
    return default
