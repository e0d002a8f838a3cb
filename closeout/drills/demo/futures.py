"""The demo's second group: listed futures, which the robots have bought in units already.

So the tour has no further stop, and a visitor finds a demand curve and a hand-over to look at.
"""

from datetime import datetime
from decimal import Decimal

from auctions import window
from auctions.minimums import MinimumsWanted, suggest
from closeout.apps.portfolio import acceptance, position_uploads, units
from closeout.drills.demo.early_close import close_now
from closeout.drills.demo.steps import finished
from closeout.drills.drill_house import DrillHouse
from closeout.workflows.close import close_auction
from closeout_core.positions.samples import sample_futures
from members.defaults import proposals
from members.defaults.models import Default
from members.uploads import Upload

GROUP, UNITS = "LISTED", 10
COLLATERAL = Decimal(16_000_000)  # About what the sale costs, so that the swaps decide who pays.


def sell(stage: DrillHouse, default: Default, now: datetime) -> None:
    operator, currency = stage.operator, default.opening.currency
    table = sample_futures(default.opening.date, currency, "OWN")
    file = Upload.model_construct(name="icarus-futures.csv", content=table)
    given = position_uploads.PositionFiles(
        group=GROUP, files=(file,), source="Utopia's risk engine", valued_at=now
    )
    read = finished(position_uploads.upload_positions(operator, default, given, now))
    acceptance.accept_upload(operator, read, now)
    for valuing in default.tasks.filter(state="running"):
        finished(valuing)
    wanted = MinimumsWanted(group=GROUP, currency=currency, units=UNITS, multiple=Decimal(1))
    terms = units.UnitTerms(
        code="D-FUTURES-1",
        group=GROUP,
        currency=currency,
        window_seconds=600,
        units=UNITS,
        minimums=suggest(operator, default, wanted).minimums,
        columns=("description", "expiry"),
    )
    made = finished(units.start_unit(operator, default, terms, now)).output
    proposals.approve(stage.approver, made["proposal"], now)
    # No server runs yet, so the missing heartbeat would be journalled as an outage.
    default.auctions.filter(id=made["auction"]).update(can_be_held=False)
    close_now(operator, default.auctions.get(id=made["auction"]), now)
    close_auction(made["auction"], now + window.DRAIN + datetime.resolution)
