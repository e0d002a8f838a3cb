"""A small cleared book among the demo's survivors, with a transfer that waits for the visitor."""

from datetime import datetime
from decimal import Decimal

from closeout.apps.clearing import hours
from closeout.apps.clearing.book import accounts
from closeout.apps.clearing.models import AccountBook
from closeout.apps.clearing.novation import trade_records
from closeout.apps.clearing.post_trade import transfers
from closeout.apps.clearing.post_trade.position_parts import Part
from closeout.apps.clearing.settlement import runs
from closeout.drills.drill_house import DrillHouse
from closeout_core.swaps.market import Market
from closeout_core.swaps.samples import sample_book
from closeout_core.swaps.writers import trades_fpml
from members.models import SOURCE, TRADER, Account

COLLATERAL = Decimal(150_000_000)
PAIRS = (("ATL/OWN", "BRI/OWN"), ("CAM/OWN", "ATL/PENSIONS"), ("BRI/OWN", "CAM/OWN"))
TRADES_A_PAIR = 4


def fill(stage: DrillHouse, market: Market, group: str, now: datetime) -> None:
    house, today = stage.operator.house, hours.today(now)
    books = {name: _open(stage, name, group, now) for name in sorted(set(sum(PAIRS, ())))}
    # Those that are about to mature might not be eligible on the next Business Day.
    sample = sample_book(market, today, size=60, seed=7)
    trades = [
        t._replace(trade_date=today) for t in sample if t.legs[0].termination.year > today.year + 1
    ]
    source = stage.cast("trade-source", SOURCE)
    for number, pair in enumerate(PAIRS):
        own = trades[number * TRADES_A_PAIR :][:TRADES_A_PAIR]
        sides = (dict(zip(("member", "account"), name.split("/"), strict=True)) for name in pair)
        approved = [side | {"credit_limit_token": "demo"} for side in sides]
        sent = {
            "fpml": trades_fpml(own).decode(),
            "parties": dict(zip(("HOLDER", "CCP"), approved, strict=True)),
            "package": {"id": f"DEMO-{number + 1}", "size": len(own)},
        }
        trade_records.submit(source, trade_records.Submission.model_validate(sent), now)
    if runs.day_due(house) == today:
        runs.perform(str(runs.start(stage.operator, runs.RunDay(day=today), now).id), now)
    if position := books["CAM/OWN"].positions.first():
        trader = house.roles.filter(member__code="CAM", kind=TRADER)[0]
        part = Part(position=position.id)
        wanted = transfers.Transfer(positions=(part,), to_member="ATL", ground="asset_purchase")
        transfers.request(trader, position.book_id, wanted, now)


def _open(stage: DrillHouse, name: str, group: str, now: datetime) -> AccountBook:
    member, code = name.split("/")
    kind = Account.Kind.OWN if code == "OWN" else Account.Kind.CLIENT
    wanted = accounts.NewBook(member=member, code=code, kind=kind, group=group)
    book = accounts.open_book(stage.operator, wanted, now)
    move = accounts.CollateralMove(amount=COLLATERAL, reference="First delivery")
    return accounts.move_collateral(stage.operator, book.id, move, now)
