"""The setting *four eyes on all money*, and the notices of what one operator has changed alone."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse

from closeout.callers.calls import Call
from closeout.web.common import forms
from closeout.web.common.edit_forms import EditForm
from closeout.web.common.money_steps import taken
from closeout.web.common.pages import FORM, POST, done, form_page, page
from closeout.workflows.money import operator_notices, setting
from members.models import OPERATOR, House


class FourEyesForm(EditForm[House]):
    """The form for the setting *four eyes on all money*."""

    model = setting.FourEyes
    title = setting.NAME
    intro = (
        "One operator alone can change balances, requirements and total margins, enter or strike "
        "items of a loss account, and record collateral. The others are then told. With this on, "
        "each such step waits for a second operator, and so does switching it off."
    )
    four_eyes_on_money = forms.tick(
        "A second operator must approve every change of money",
        "A program that makes such a change is then answered with a proposal, and the status 202.",
    )

    def stored(self, row: House) -> dict[str, Any]:
        return dict(setting.setting_of(row))


@page(OPERATOR, methods=FORM)
def four_eyes(call: Call) -> HttpResponse:
    def save(wanted: setting.FourEyes) -> HttpResponse:
        message = f"{setting.NAME} is {'on' if wanted.four_eyes_on_money else 'off'}."
        return taken(call, setting.choose(call.role, wanted, call.now), message, "members")

    return form_page(call, FourEyesForm(call, call.role.house), save, reverse("members"))


@page(OPERATOR, methods=POST)
def mark_seen(call: Call) -> HttpResponse:
    operator_notices.mark_seen(call.role, call.query(operator_notices.Seen), call.now)
    return done(call, "It is journalled that you have seen them.", "control")
