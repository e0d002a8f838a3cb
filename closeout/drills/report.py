"""After a drill: who came, downloaded and bid, how fast and how well. Closed auctions only."""

from collections import defaultdict
from datetime import datetime
from typing import assert_never

from auctions.bids.tickets import Prices, units
from auctions.formats.base import AnyResult
from auctions.models import Auction
from closeout.apps.drills.models import Drill
from closeout.drills.simulations import DrillView, drill_view
from closeout_core.money import written
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import Award, HedgingResult
from closeout_core.tables import Sheet, write_xlsx
from closeout_core.values import Frozen
from journal.models import Entry
from members.models import FIRM


class Attendance(Frozen):
    """Which of one firm's people came to the drill."""

    member: str
    name: str
    people: int
    came: list[str]
    first_seen: datetime | None
    robot: str


class Performance(Frozen):
    """How fast and how well one firm bid in one auction."""

    auction: str
    member: str
    mandatory: bool
    seconds_to_download: int | None
    seconds_to_bid: int | None
    seconds_to_spare: int | None
    versions: int
    warnings: int
    outcome: str


class DrillReport(Frozen):
    """A drill's attendance, and each firm's performance in each auction."""

    drill: DrillView
    attendance: list[Attendance]
    performance: list[Performance]


def drill_report(drill: Drill) -> DrillReport:
    view, journal = drill_view(drill), Entry.objects.filter(house_id=drill.house_id)
    # Signing in is journalled, and so is all that a program does with a token.
    first = dict(journal.order_by("-id").values_list("actor", "at"))
    staff: dict[int | None, list[str]] = defaultdict(list)
    for role in drill.house.roles.filter(kind__in=FIRM, robot=None).select_related("user"):
        staff[role.member_id].append(str(role))
    attendance = [
        Attendance(
            member=firm.code,
            name=firm.name,
            people=len(staff[firm.id]),
            came=[name for name in staff[firm.id] if name in first],
            first_seen=min((first[name] for name in staff[firm.id] if name in first), default=None),
            robot=view.robots.get(firm.code, ""),
        )
        for firm in drill.house.members.filter(defaulted_at=None)
    ]
    downloads = journal.filter(action="file.downloaded").order_by("-id")
    taken = {(entry.subject, entry.detail["member"]): entry.at for entry in downloads}
    closed = Auction.objects.filter(default__house=drill.house, state=Auction.State.CLOSED)
    performance = [row for auction in closed for row in _performance(auction, taken)]
    return DrillReport(drill=view, attendance=attendance, performance=performance)


def _performance(auction: Auction, taken: dict[tuple[str, str], datetime]) -> list[Performance]:
    def seconds(start: datetime | None, end: datetime | None) -> int | None:
        return round((end - start).total_seconds()) if start and end else None

    bids = defaultdict(list)
    for bid in auction.bids.all():
        bids[bid.member_id].append(bid)
    result, awards, rows = auction.format.result(working=False), auction.format.awards(), []
    for invitation in auction.invitations.select_related("member"):
        own, code = bids[invitation.member_id], invitation.member.code
        prices = Prices.model_validate(own[-1].content) if own else Prices()
        rows.append(
            Performance(
                auction=str(auction),
                member=code,
                mandatory=invitation.mandatory,
                seconds_to_download=seconds(auction.opens_at, taken.get((str(auction.id), code))),
                seconds_to_bid=seconds(auction.opens_at, own[0].received_at if own else None),
                seconds_to_spare=seconds(own[-1].received_at if own else None, auction.closes_at),
                versions=len(own),
                warnings=sum(len(bid.signed["warnings"]) for bid in own),
                outcome="Excused"
                if invitation.excused_at
                else _outcome(result, awards, code, prices, auction.currency),
            )
        )
    return rows


def _outcome(
    result: AnyResult, awards: tuple[Award, ...], code: str, prices: Prices, currency: str
) -> str:
    """How one firm did. `prices` are those of its last bid."""
    match result:
        case HedgingResult():
            failed = result.failed_units.get(code, 0)
            short = f"{units(failed)} short{', cured' * (code in result.cured)}"
            won = units(result.units_won()[code])  # By its bid, so without residual units.
            return f"Won {won}; {short if failed else 'met the minimum'}"
        case DmResult():
            class_ = result.classes.get(code, "voluntary").capitalize()
            if prices.lines:
                return f"{class_}; won {units(result.units_won()[code])}"
            if (price := prices.price) is None:
                return "No bid"
            if result.price is None:
                return f"{class_}: nothing was sold"
            if any(award.member == code for award in awards):
                return "Won"
            return f"{class_}: {written(result.price - price, currency)} below the winner"
        case _:
            assert_never(result)


def report_file(report: DrillReport) -> bytes:
    def sheet(name: str, model: type[Frozen], rows: list[Attendance] | list[Performance]) -> Sheet:
        cells = [
            [value if type(value) is int or value is None else _text(value) for _, value in row]
            for row in rows
        ]
        header = [field.replace("_", " ") for field in model.model_fields]
        return Sheet(name, header, cells, f"DRILL: {report.drill.name}")

    return write_xlsx(
        [
            sheet("Attendance", Attendance, report.attendance),
            sheet("Auctions", Performance, report.performance),
        ]
    )


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(value) if isinstance(value, list) else str(value)
