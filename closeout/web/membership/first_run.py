"""The two pages that are reached by a secret link: setting up, and choosing a password."""

from typing import Any

from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.hashers import make_password
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.views.decorators.http import require_http_methods
from pydantic import ValidationError

from closeout.web.common import forms
from closeout.web.common.pages import FORM, ask, refused
from closeout.web.sign_in.pages import first_step_passed
from closeout.workflows.house_setup import found_house
from closeout_core.fault_wording import sentence, told
from closeout_core.values import Faults
from journal import clock
from journal.locks import change
from journal.refusals import NotFound, Refusal
from members.house import HouseDetails
from members.models import OPERATOR, House, User
from members.notices.welcome import invited_user
from members.people import NewPerson


def setup_path() -> str:
    """The secret address of the page that sets up the house.

    The server prints it, so only whoever runs the server can become the first operator.
    """
    return f"/setup/{salted_hmac('setup', '', algorithm='sha256').hexdigest()[:32]}/"


class SetupForm(SetPasswordForm):  # type: ignore[type-arg]
    """The form that sets up the house and its first operator."""

    field_order = ["name", "time_zone", "username", "email"]
    name = forms.text("The clearing house's name")
    time_zone = forms.text("Time zone", "Every deadline is shown in it.")
    username = forms.text("Your username", "You become its first operator.")
    email = forms.text("Your e-mail", required=False)

    def clean(self) -> dict[str, Any] | None:
        given = super().clean() or {}
        if not self.errors:
            try:
                self.house = HouseDetails(name=given["name"], time_zone=given["time_zone"])
                NewPerson(username=given["username"], email=given["email"], role=OPERATOR)
            except ValidationError as error:
                for place, cause in Faults.of(error).faults:
                    self.add_error(place, sentence("", cause))
        return given


@require_http_methods(list(FORM))
def setup(request: HttpRequest, key: str) -> HttpResponse:
    founded = House.objects.filter(is_drill=False).exists()
    if founded or not constant_time_compare(request.path, setup_path()):
        return refused(request, NotFound("page"))
    initial = {"time_zone": "Europe/Berlin"}
    form = SetupForm(User(), request.POST or None, initial=initial, label_suffix="")
    if not form.is_valid():
        return ask(request, form, title="Set up your clearing house", button="Set up")
    given = form.cleaned_data
    hashed = make_password(given["new_password1"])
    try:
        with change():
            role = found_house(form.house, given["username"], hashed, clock.now(), is_drill=False)
            User.objects.filter(id=role.user_id).update(email=given["email"])
    except (Refusal, Faults) as error:
        form.add_error(None, told(error))
        return ask(request, form, title="Set up your clearing house", button="Set up")
    return first_step_passed(request, role.user)


@require_http_methods(list(FORM))
def welcome(request: HttpRequest, user_id: int, token: str) -> HttpResponse:
    if (user := invited_user(user_id, token)) is None:
        message = "This link has been used, or has expired. Ask whoever invited you for a new one."
        return refused(request, Refusal("expired", message), 404)
    form = SetPasswordForm(user, request.POST or None, label_suffix="")
    if not form.is_valid():
        return ask(request, form, title=f"Welcome, {user.username}", button="Choose this password")
    form.save(commit=False)
    with change():
        user.save(update_fields=["password"])
        for role in user.roles.filter(ended_at=None):
            role.log(clock.now(), "password.chosen", role.id)
    return first_step_passed(request, user)
