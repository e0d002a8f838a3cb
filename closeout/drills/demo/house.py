"""The demo: a drill in progress, among plainly fictional firms."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.utils import timezone

from closeout.apps.committee import membership
from closeout.apps.drills.models import Robot
from closeout.drills.demo import futures, routine
from closeout.drills.demo.default import DEFAULTER, FX, GROUP, begin
from closeout.drills.drill_house import DrillHouse, equip
from closeout_core.rulebook.case import Case
from closeout_core.values import Frozen
from journal.locks import change
from members.models import AUDITOR, DMC, TRADER, Role
from members.notices.welcome import new_password

# Code, name, contribution in millions, and who bids: a person, or a robot of this temper.
FIRMS = (
    (DEFAULTER, "Icarus Capital", 25, None),
    ("ATL", "Atlantis Bank", 60, None),
    ("BRI", "Brigadoon Securities", 45, None),
    ("CAM", "Camelot Markets", 70, Robot.Temper.KEEN),
    ("ELD", "El Dorado Trust", 30, Robot.Temper.STINGY),
    ("LIL", "Lilliput Savings", 15, Robot.Temper.CARELESS),
    ("SHA", "Shangri-La Partners", 40, Robot.Temper.CAREFUL),
)
SURVIVORS = tuple(code for code, *_ in FIRMS if code != DEFAULTER)


class DemoUser(Frozen):
    """A person in the demo, with a password and a token."""

    role: str
    member: str | None
    username: str
    password: str
    token: str


class Demo(Frozen):
    """The people of the demo."""

    users: list[DemoUser]


def _millions(count: int) -> Decimal:
    return Decimal(count * 1_000_000)


def _requirements(size: int, temper: Robot.Temper | None) -> dict[str, Decimal]:
    """Only the robots' firms clear futures, so that their auction asks nothing of a visitor."""
    return {GROUP: _millions(size)} | ({futures.GROUP: _millions(size) / 20} if temper else {})


def balances(now: datetime) -> Case:
    return Case.model_validate(
        {
            "format": "closeout-case/1",
            "name": "Demo",
            "date": timezone.localdate(now),
            "defaulter": DEFAULTER,
            "fx": FX,
            "ccp": {"dedicated_amount": _millions(20), "ssitg": _millions(10)},
            "groups": {
                GROUP: {"total_margin": _millions(9000)},
                futures.GROUP: {"total_margin": _millions(600)},
            },
            "members": {
                code: {"name": name, "requirements": _requirements(size, temper)}
                for code, name, size, temper in FIRMS
            },
        }
    )


def create_demo(now: datetime) -> Demo:
    password = new_password()
    with change():
        stage = DrillHouse(balances(now), "Utopia Clearing", now, password)
        equip(stage.operator, balances(now), now)
        cast = [stage.operator, stage.approver]
        for code, name, _, temper in FIRMS[1:]:
            firm = name.split()[0].lower() if temper is None else code.lower()
            trader = stage.cast(f"{firm}-{'robot' if temper else 'trader'}", TRADER, code)
            if temper:
                Robot.objects.create(role=trader, temper=temper)
            else:
                cast.append(trader)
        adviser = stage.cast("camelot-dmc", DMC, "CAM")
        _seat(stage.operator, adviser, now)
        coordinator = stage.cast("atlantis-coordinator", Role.Kind.COORDINATOR, "ATL")
        cast += [adviser, stage.cast("auditor", AUDITOR), coordinator]
        with timezone.override(stage.operator.house.zone):
            routine.before_the_default(stage, coordinator, GROUP, now)
            begin(stage, SURVIVORS, adviser, now)
        return Demo(users=[_user(stage, role, password) for role in cast])


def _seat(operator: Role, adviser: Role, now: datetime) -> None:
    told, founded = (now.date() - timedelta(days) for days in (500, 365))
    new = membership.NewCommittee(name="Swaps committee", groups=(GROUP,), established_on=founded)
    seat = membership.SeatDetails(username=str(adviser), notified_on=told, agreed_on=told)
    membership.save_seat(operator, membership.establish(operator, new, now), seat, now)


def _user(stage: DrillHouse, role: Role, password: str) -> DemoUser:
    return DemoUser(
        role=role.kind,
        member=role.firm.code if role.for_firm else None,
        username=str(role),
        password=password,
        token=stage.token(role),
    )
