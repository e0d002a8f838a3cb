"""The pages that send a Hedging Survey, and answer one."""

from typing import Any

from django.forms import ValidationError
from django.http import HttpResponse

from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.edit_forms import EditForm
from closeout.web.common.pages import FORM, done, form_page, page, service_page, show
from closeout_core.money import written
from hedging import surveys
from hedging.models import Survey
from members.models import COORDINATORS, FIRM, HOUSE, OPERATOR, TRADER

EXAMPLE = "EUR; OIS; 2Y; 500m\nEUR; IRS; 10Y; 100m\nEUR; IRS; 30Y; 50m"


class SurveyForm(forms.ActionForm):
    """The form for sending a Hedging Survey."""

    model = surveys.NewSurvey
    title = "Send a Hedging Survey"
    intro = "Each participant is asked about the swaps in its scope. It has three weeks to answer."
    button = "Send"
    questions = forms.long_text("Swaps", "One a line: currency; product; tenor; notional.")

    def __init__(self, call: Call) -> None:
        super().__init__(call, {"questions": EXAMPLE})
        self.fields["group"] = forms.choice("Liquidation group", choices.groups(call.role.house))

    def clean_questions(self) -> list[dict[str, str]]:
        lines = filter(str.strip, self.cleaned_data["questions"].splitlines())
        rows = [[cell.strip() for cell in line.split(";")] for line in lines]
        if any(len(row) != len(surveys.Question.model_fields) for row in rows):
            raise ValidationError("Each line has four parts, with semicolons between them.")
        return [dict(zip(surveys.Question.model_fields, row, strict=True)) for row in rows]


class SpreadsForm(EditForm[Survey]):
    """The form for answering a Hedging Survey."""

    model = surveys.Spreads
    title = "Hedging Survey"
    intro = "Your indicative bid-offer spread for each swap, in basis points, such as 0.4."
    button = "Send answers"

    def __init__(self, call: Call, row: Survey) -> None:
        super().__init__(call, row)
        survey = surveys.survey_view(call.role, row, call.now)
        [reply] = survey.replies
        for number in reply.asked:
            swap = survey.questions[number - 1]
            label = f"{swap.tenor} {swap.product} on {written(swap.notional, swap.currency)}"
            self.fields[f"spreads.{number}"] = forms.amount(label)

    def stored(self, row: Survey) -> dict[str, Any]:
        [reply] = surveys.survey_view(self.role, row, self.now).replies
        return {f"spreads.{number}": spread for number, spread in reply.spreads.items()}

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return {"spreads": {name.partition(".")[2]: value for name, value in given.items()}}


@page(OPERATOR, methods=FORM)
def send(call: Call) -> HttpResponse:
    form = SurveyForm(call)
    return service_page(call, form, surveys.send_survey, "The survey is sent.", "participants")


@page(*HOUSE, *FIRM)
def survey_page(call: Call, survey_id: int) -> HttpResponse:
    survey = surveys.survey_view(call.role, surveys.survey_for(call.role, survey_id), call.now)
    numbers = range(1, len(survey.questions) + 1)
    rows = [(reply, [reply.spreads.get(number) for number in numbers]) for reply in survey.replies]
    currencies = sorted({question.currency for question in survey.questions})
    return show(call, "membership/survey", survey=survey, rows=rows, currencies=currencies)


@page(TRADER, *COORDINATORS, methods=FORM)
def answer(call: Call, survey_id: int) -> HttpResponse:
    survey = surveys.survey_for(call.role, survey_id)

    def save(spreads: surveys.Spreads) -> HttpResponse:
        surveys.answer_survey(call.role, survey_id, spreads, call.now)
        return done(
            call, "Thank you. You can change your answers until it is due.", "survey", survey_id
        )

    return form_page(call, SpreadsForm(call, survey), save, f"/surveys/{survey_id}/")
