"""The API for drills, their robots and their reports."""

from closeout.api.framework import Section, route
from closeout.callers.calls import Call
from closeout.drills import report, simulations
from journal.refusals import NotFound
from members import tokens
from members.models import HOUSE, OPERATOR
from members.people import active_roles

endpoint = Section("drills")


@endpoint("GET", *HOUSE)
def list_drills(call: Call) -> simulations.DrillYear:
    """All drills, with this year's count"""
    return simulations.drill_year(call.role, call.now)


@endpoint("POST", OPERATOR, status=201)
def start_drill(call: Call, body: simulations.NewDrill) -> simulations.DrillView:
    """Start a drill"""
    return simulations.drill_view(simulations.start_drill(call.role, body, call.now))


@endpoint("GET", *HOUSE)
def get_drill_report(call: Call, drill_id: int) -> report.DrillReport:
    """Who came, downloaded and bid, how fast and how well"""
    return report.drill_report(simulations.drill_for(call.role, drill_id))


@endpoint("POST", OPERATOR)
def stand_in(call: Call, drill_id: int, body: simulations.StandIn) -> None:
    """Let a robot bid for a firm"""
    simulations.stand_in(call.role, simulations.drill_for(call.role, drill_id), body, call.now)


@endpoint("POST", OPERATOR)
def end_drill(call: Call, drill_id: int) -> None:
    """End a drill"""
    simulations.end_drill(call.role, simulations.drill_for(call.role, drill_id), call.now)


@endpoint("POST", status=201)
def enter_drill(call: Call, drill_id: int, body: tokens.NewToken) -> tokens.IssuedToken:
    """Get a token for your role in a drill. A token only ever works in one house"""
    roles = active_roles().filter(user=call.role.user, house__drill__parent=call.role.house)
    if (role := roles.filter(house__drill=drill_id).first()) is None:
        raise NotFound("drill")
    return tokens.issue(role, body, call.now, call.token)


urlpatterns = [
    route("", "drills", list_drills, start_drill),
    route("<int:drill_id>/", "drill", get_drill_report),
    route("<int:drill_id>/robots/", "stand-in", stand_in),
    route("<int:drill_id>/end/", "end-drill", end_drill),
    route("<int:drill_id>/tokens/", "enter-drill", enter_drill),
]
