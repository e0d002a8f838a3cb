"""The pages of drills: the list, starting one, its robots and its report."""

from typing import Any

from django.http import HttpResponse
from django.urls import path, reverse

from closeout.apps.drills.models import Robot
from closeout.callers.calls import Call, attachment
from closeout.drills import report, simulations
from closeout.web.common import choices, forms
from closeout.web.common.pages import FORM, POST, done, form_page, page, show
from members.models import HOUSE, OPERATOR

TEMPERS = {
    "keen": "Keen: quotes tight and bids high",
    "careful": "Careful: always sufficient, seldom wins",
    "stingy": "Stingy: bids too low, and declines offers",
    "careless": "Careless: quotes too wide",
    "absent": "Absent: does not bid",
}


class DrillForm(forms.ActionForm):
    """The form for starting a drill."""

    model = simulations.NewDrill
    title = "Start a drill"
    intro = (
        "It gets its own copy of the members, balances and committees, and everyone keeps their "
        "sign-in. Nothing that happens in it touches the real ones."
    )
    button = "Start"
    name = forms.text("Name")
    case_file = forms.Uploads(
        label="Case file",
        required=False,
        help_text="To take members, balances and the defaulter from a file instead.",
    )

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return given | {"case_file": next(iter(given["case_file"]), None)}


class StandInForm(forms.ActionForm):
    """The form for letting a robot bid for a firm."""

    model = simulations.StandIn
    title = "Let a robot stand in"
    intro = "It bids for the firm in each auction that is announced from now on."
    member = forms.choice("Firm", [])
    temper = forms.choice("Temper", [(temper, TEMPERS[temper]) for temper in Robot.Temper.values])


@page(*HOUSE)
def drills_page(call: Call) -> HttpResponse:
    return show(call, "drills/list", year=simulations.drill_year(call.role, call.now))


@page(OPERATOR, methods=FORM)
def new_drill(call: Call) -> HttpResponse:
    def start(new: simulations.NewDrill) -> HttpResponse:
        drill = simulations.start_drill(call.role, new, call.now)
        return done(call, "The drill is ready. Enter it to declare its default.", "drill", drill.id)

    return form_page(call, DrillForm(call), start, reverse("drills"))


@page(*HOUSE)
def drill_page(call: Call, drill_id: int) -> HttpResponse:
    drill = simulations.drill_for(call.role, drill_id)
    return show(call, "drills/report", report=report.drill_report(drill), house_id=drill.house_id)


@page(*HOUSE)
def report_file(call: Call, drill_id: int) -> HttpResponse:
    content = report.report_file(report.drill_report(simulations.drill_for(call.role, drill_id)))
    return attachment(call, f"DRILL-{drill_id}-report.xlsx", content)


@page(OPERATOR, methods=FORM)
def stand_in(call: Call, drill_id: int) -> HttpResponse:
    drill, back = simulations.drill_for(call.role, drill_id), reverse("drill", args=[drill_id])

    def save(wanted: simulations.StandIn) -> HttpResponse:
        simulations.stand_in(call.role, drill, wanted, call.now)
        return done(call, f"A robot stands in for {wanted.member}.", back)

    form = StandInForm(call, call.request.GET.dict())
    form.fields["member"] = forms.choice("Firm", choices.firms(drill.house))
    return form_page(call, form, save, back)


@page(OPERATOR, methods=POST)
def end_drill(call: Call, drill_id: int) -> HttpResponse:
    simulations.end_drill(call.role, simulations.drill_for(call.role, drill_id), call.now)
    return done(call, "The drill has ended.", "drill", drill_id)


urlpatterns = [
    path("", drills_page, name="drills"),
    path("new/", new_drill, name="new-drill"),
    path("<int:drill_id>/", drill_page, name="drill"),
    path("<int:drill_id>/report.xlsx", report_file, name="drill-report"),
    path("<int:drill_id>/robots/", stand_in, name="stand-in"),
    path("<int:drill_id>/end/", end_drill, name="end-drill"),
]
