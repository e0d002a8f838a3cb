"""A user's own password, authenticator and API tokens."""

from django.conf import settings
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.forms import IntegerField
from django.http import HttpResponse
from django.shortcuts import redirect

from closeout.callers import rate_limits
from closeout.callers.calls import Call, enter, roles_of
from closeout.web.common import forms
from closeout.web.common.pages import FORM, POST, ask, done, form_page, page, show
from closeout.web.sign_in import second_factor
from closeout.web.sign_in.code_forms import ReplacementForm, pairing, recovery_page
from closeout.web.sign_in.pages import provider_name
from journal.locks import change
from journal.refusals import NotFound
from members import people, tokens
from members.models import COORDINATORS, DMC, OPERATOR, SOURCE, TRADER, VIEWER, Token


class TokenForm(forms.ActionForm):
    """The form for a new API token: one's own or, for a coordinator, a colleague's."""

    model = tokens.NewToken
    title = "New API token"
    intro = "A program that holds the token needs no code, so give it no more than it needs."
    button = "Create token"
    name = forms.text("What it is for")
    scope = forms.choice("It may", Token.Scope.choices)
    days = IntegerField(label="Days until it expires", min_value=1, max_value=tokens.MOST_DAYS)

    def __init__(self, call: Call) -> None:
        usual = Token.Scope.BID if call.role.kind == TRADER else Token.Scope.READ
        super().__init__(call, {"scope": usual, "days": tokens.USUAL_DAYS})
        if call.role.kind in COORDINATORS:
            staff = [p for p in people.person_views(call.role) if p.role in (TRADER, VIEWER)]
            holders = [(str(p.id), f"{p.username} ({p.role.label})") for p in staff]
            self.fields["person"] = forms.choice(
                "It acts as", holders, required=False, otherwise="Me"
            )


@page()
def home(call: Call) -> HttpResponse:
    if call.role.kind == DMC:
        return redirect("admin:index")
    if call.role.kind == SOURCE:
        return redirect("account")
    return redirect("control" if call.role.for_house else "my-auctions")


@page(methods=POST)
def switch_house(call: Call, house_id: int) -> HttpResponse:
    role = next((role for role in roles_of(call.request) if role.house_id == house_id), None)
    if role is None:
        raise NotFound("drill")
    enter(call.request, role)
    return redirect("home")


@page()
def account(call: Call) -> HttpResponse:
    user = call.role.user
    colleagues = people.active_roles().filter(house=call.role.house, sponsor__isnull=False)
    waiting = colleagues.exclude(sponsor=call.role) if call.role.kind == OPERATOR else []
    return show(
        call,
        "account",
        now=call.now,
        tokens=tokens.token_views(call.role),
        second_factor=settings.SECOND_FACTOR,
        codes_left=len(user.recovery_codes),
        provider=provider_name(),
        connected=bool(user.identity),
        waiting=[(role.id, str(role), str(role.sponsor)) for role in waiting],
    )


@page(OPERATOR, methods=POST)
def confirm_operator(call: Call, role_id: int) -> HttpResponse:
    people.confirm_operator(call.role, role_id, call.now)
    return done(call, "The operator's access is confirmed.", "account")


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
    if form.is_bound:
        rate_limits.count_password(call.role.user)
    if not form.is_valid():
        texts = {"title": "Change your password", "button": "Change password"}
        return ask(call.request, form, "form", back="/account/", **texts)
    user = form.save(commit=False)
    with change():
        user.save(update_fields=["password"])
        call.role.log(call.now, "password.changed", call.role.id)
    # Django would load the user only now, find the session's hash out of date, and sign out.
    call.request.user = user
    update_session_auth_hash(call.request, user)
    said = "Your password is changed. You stay signed in here, and other browsers are signed out."
    return done(call, said, "account")


@page(methods=FORM)
def authenticator(call: Call) -> HttpResponse:
    user = call.role.user
    form = ReplacementForm(call.request, user)
    if form.is_bound:
        rate_limits.count_password(user)
    if not form.is_valid():
        return ask(call.request, form, "authenticator", back="/account/", **pairing(form, user))
    codes = second_factor.pair(user, form.secret, form.step, call.now, replacing=True)
    return recovery_page(call.request, codes, "/account/")
