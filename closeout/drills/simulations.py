"""Default simulations, 4.5. Each runs in a house of its own, so that nothing real is touched."""

from datetime import datetime
from typing import Annotated

from django.db.models import QuerySet
from django.utils.timezone import localdate
from pydantic import Field

from auctions.models import Auction
from closeout.apps.drills.models import Drill, Robot
from closeout.drills import member_copies
from closeout.drills.drill_house import declaration_of, equip, free_username, own_rules_of, stock
from closeout.workflows import house_setup
from closeout.workflows.declare import Declaration, DeclareDefault
from closeout.workflows.house_scope import working_for
from closeout.workflows.money import setting
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.case_file import read_case
from closeout_core.values import Code, Faults, Frozen, Name
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members import people
from members.firms import members_named
from members.house import details_of
from members.models import HOUSE, OPERATOR, TRADER, Role
from members.models.firms import Adoption
from members.uploads import Upload

FEWEST_A_YEAR, MOST_A_YEAR = 1, 3


class NewDrill(Frozen):
    """A drill to start: from a copy of today's house, or from a case file."""

    name: Annotated[Name, Field(min_length=1)]
    case_file: Upload | None = Field(None, description="By default, a copy of today's members.")


class StandIn(Frozen):
    """A firm for which a robot is to bid, and the robot's temper."""

    member: Code
    temper: Robot.Temper


class DrillView(Frozen):
    """A drill, with the robots that bid in it."""

    id: int
    name: str
    started_at: datetime
    ended_at: datetime | None
    counts: bool = Field(description="Whether an auction has been held in it.")
    robots: dict[str, Robot.Temper]


class DrillYear(Frozen):
    """One year's drills, and whether enough were held."""

    year: int
    held: int
    verdict: str
    results: list[DrillView]


def start_drill(by: Role, new: NewDrill, now: datetime) -> Drill:
    by.require(OPERATOR)
    if by.house.is_drill:
        raise Refusal("in_a_drill", "A drill is started from the real clearing house.")
    case = _read(new.case_file) if new.case_file else None
    funds = dict(case.ccp) if case else {}
    with change():
        real = locked(by.house)
        details = details_of(real).model_copy(update={"name": new.name, **funds})
        if case is None:
            adoptions = [Adoption(rules=each.rules) for each in real.adoptions]
        else:
            adoptions = [Adoption(rules=rules)] if (rules := own_rules_of(case, now)) else []
        operator = house_setup.found_house(
            details, by.user, "", now, is_drill=True, adoptions=adoptions
        )
        drill = Drill.objects.create(house=operator.house, parent=by.house, started_at=now)
        with working_for(operator.house):
            _fill(by, operator, case, now)
        by.log(now, "drill.started", drill.id, name=new.name, from_a_case=case is not None)
    return drill


def _fill(by: Role, operator: Role, case: Case | None, now: datetime) -> None:
    if case:
        stock(operator, case, now)
        equip(operator, case, now)
        facts = declaration_of(case, "A drill")
        for position in facts["groups"].values():
            del position["awaiting_auction"]  # In a drill every unit is still to be sold.
        DeclareDefault(operator.house).propose(operator, Declaration(**facts), now)
    else:
        member_copies.copy_members(by, operator, now)
    member_copies.copy_people(by.house, operator, now)
    if by.house.four_eyes_on_money:  # Last, as the drill's own figures need no approval.
        setting.store(operator, setting.setting_of(by.house), now)


def _read(file: Upload) -> Case:
    try:
        calculate(case := read_case(file.content))
    except Faults as error:
        raise Faults([("case_file", f"{file.name}: {line}") for line in error.lines()]) from None
    return case


def stand_in(by: Role, drill: Drill, wanted: StandIn, now: datetime) -> None:
    """Have a robot bid for a firm, in auctions announced from now on."""
    by.require(OPERATOR)
    with change():
        [firm] = members_named(drill.house, [wanted.member], "member")
        operator = people.active_roles().filter(house=drill.house, user=by.user).first()
        if operator is None or drill.ended_at:
            raise Refusal("not_in_drill", "You have no part in this drill, or it has ended.")
        if not Robot.objects.filter(role__member=firm).update(temper=wanted.temper):
            name = free_username(f"robot-{firm.id}")
            robot = people.NewPerson(username=name, role=TRADER, member=firm.code)
            role = people.add_role(operator, robot, "!", now)
            Robot.objects.create(role=role, temper=wanted.temper)
        operator.log(now, "robot.set", firm.code, temper=wanted.temper)


def end_drill(by: Role, drill: Drill, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        if running := Auction.objects.filter(default__house=drill.house, state="announced").first():
            raise Refusal("still_running", f"{running} has not closed yet.")
        if Drill.objects.filter(id=drill.id, ended_at=None).update(ended_at=now):
            # The house's own staff can still go in and look.
            drill.house.roles.filter(ended_at=None).exclude(kind__in=HOUSE).update(ended_at=now)
            by.log(now, "drill.ended", drill.id)


def drills_for(role: Role) -> QuerySet[Drill]:
    """The drills that the caller may see. From inside a drill, only that one."""
    role.require(*HOUSE)
    drills = Drill.objects.select_related("house")
    return (
        drills.filter(house=role.house) if role.house.is_drill else drills.filter(parent=role.house)
    )


def drill_for(role: Role, drill_id: int) -> Drill:
    if (drill := drills_for(role).filter(id=drill_id).first()) is None:
        raise NotFound("drill")
    return drill


def drill_view(drill: Drill) -> DrillView:
    robots = Robot.objects.filter(role__house=drill.house)
    return DrillView(
        id=drill.id,
        name=drill.house.name,
        started_at=drill.started_at,
        ended_at=drill.ended_at,
        counts=Auction.objects.filter(default__house=drill.house, state="closed").exists(),
        robots=dict(robots.values_list("role__member__code", "temper")),
    )


def drill_year(role: Role, now: datetime) -> DrillYear:
    year, drills = localdate(now).year, [drill_view(drill) for drill in drills_for(role)]
    held = sum(drill.counts and localdate(drill.started_at).year == year for drill in drills)
    if held < FEWEST_A_YEAR:
        verdict = "At least one is required before the year ends."
    elif held < MOST_A_YEAR:
        verdict = "That meets the one to three required."
    else:
        verdict = "The rules allow no more than three a year."
    return DrillYear(year=year, held=held, verdict=verdict, results=drills)
