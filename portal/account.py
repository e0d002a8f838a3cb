"""Signing in and out, and a user's own password and API tokens."""

from typing import Any

from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.forms import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect

from journal.locks import change
from journal.refusals import NotFound
from members import tokens
from members.models import COORDINATORS, DMC, SOURCE, TRADER, VIEWER
from members.people import active_roles, person_views
from portal import forms
from portal.calls import Call, enter, roles_of
from portal.pages import FORM, POST, done, form_page, page, show


class SignInForm(AuthenticationForm):
    def confirm_login_allowed(self, user: Any) -> None:
        if not active_roles().filter(user=user).exists():
            raise ValidationError("This account has no role here. Ask an operator for one.")


class TokenForm(forms.ActionForm):
    model = tokens.NewToken
    title = "New API token"
    intro = "A program that holds the token can do all that its person can."
    button = "Create token"
    name = forms.text("What it is for")

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        if call.role.kind in COORDINATORS:
            staff = [p for p in person_views(call.role) if p.role in (TRADER, VIEWER)]
            holders = [(str(p.id), f"{p.username} ({p.role.label})") for p in staff]
            self.fields["person"] = forms.choice(
                "It acts as", holders, "None, for you.", required=False
            )


@page()
def home(call: Call) -> HttpResponse:
    if call.role.kind == DMC:
        return redirect("admin:index")
    if call.role.kind == SOURCE:
        return redirect("account")
    return redirect("control" if call.role.for_house else "desk")


@page(methods=POST)
def switch_house(call: Call, house_id: int) -> HttpResponse:
    role = next((role for role in roles_of(call.request) if role.house_id == house_id), None)
    if role is None:
        raise NotFound("drill")
    enter(call.request, role)
    return redirect("home")


@page()
def account(call: Call) -> HttpResponse:
    return show(call, "account", tokens=tokens.token_views(call.role))


@page(methods=FORM)
def new_token(call: Call) -> HttpResponse:
    def issue(wanted: tokens.NewToken) -> HttpResponse:
        secret = tokens.issue(call.role, wanted, call.now).token
        return show(call, "secret", title="Your new token", secret=secret, back="/account/")

    return form_page(call, TokenForm(call), issue, "/account/")


@page(methods=POST)
def revoke_token(call: Call, token_id: int) -> HttpResponse:
    tokens.revoke(call.role, token_id, call.now)
    return done(call, "The token is revoked.", "account")


@page(methods=FORM)
def password(call: Call) -> HttpResponse:
    form = PasswordChangeForm(call.role.user, call.request.POST or None, label_suffix="")
    if not form.is_valid():
        texts = {"title": "Change your password", "button": "Change password"}
        return show(
            call, "form", 400 if form.is_bound else 200, form=form, back="/account/", **texts
        )
    user = form.save(commit=False)
    with change():
        user.save(update_fields=["password"])
        call.role.log(call.now, "password.changed", call.role.id)
    update_session_auth_hash(call.request, user)
    return done(call, "Your password is changed.", "account")
