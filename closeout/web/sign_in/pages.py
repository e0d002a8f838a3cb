"""The sign-in pages, in two steps. A session has no user until both are passed.

So pages, the admin and the feed need no check of their own for the second factor.
"""

import math

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, logout
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods

from closeout.callers.rate_limits import TooFast
from closeout.web.common.pages import FORM, ask, refused
from closeout.web.sign_in import code_forms, password_attempts, second_factor
from journal import clock
from journal.refusals import Refusal
from members.models import User
from members.people import active_roles

HALFWAY, HALFWAY_SECONDS = "halfway", 1800  # Long enough to install an app.
NO_ROLE = "This account has no role here. Ask an operator for one."
WRONG = "The username or the password is wrong. Capital letters matter in both."
SUSPECTED = (
    "Many attempts have failed, for this username or from this address. You can still sign in "
    "at once: give the code from your authenticator app together with your password."
)


class SignInForm(code_forms.PostedForm):
    """The first step of signing in. It asks for a code too once guessing is suspected."""

    username = forms.CharField(
        max_length=150,
        widget=forms.TextInput(
            {"autofocus": True, "autocomplete": "username", "autocapitalize": "none"}
        ),
    )
    password = code_forms.password_field()
    code = code_forms.code_field("From your authenticator app, or a recovery code.", required=False)


def provider_name() -> str:
    return settings.OIDC.get("NAME", "single sign-on") if settings.OIDC else ""


def destination(request: HttpRequest, otherwise: str = "home") -> str:
    wanted = request.POST.get("next") or request.GET.get("next", "")
    ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if ours and wanted.isprintable() else reverse(otherwise)


@require_http_methods(list(FORM))
def sign_in(request: HttpRequest, start: str = "home") -> HttpResponse:
    form, then, wait = SignInForm(request), destination(request, start), 0.0
    if form.is_valid():
        try:
            passed = password_attempts.check(request, **form.cleaned_data)
        except password_attempts.TooManyFailures as suspected:
            wait = suspected.seconds
            form.add_error(None, SUSPECTED if settings.SECOND_FACTOR else WRONG)
        else:
            if passed and active_roles().filter(user=passed.user).exists():
                if passed.with_code:
                    _admit(request, passed.user)
                    return redirect(then)
                return first_step_passed(request, passed.user, then)
            form.add_error(None, NO_ROLE if passed else WRONG)
    form.fields["code"].required = True
    if not (wait and settings.SECOND_FACTOR):
        del form.fields["code"]
    response = ask(request, form, "sign_in", next=then, provider=provider_name())
    if wait:
        response.status_code, response["Retry-After"] = 429, str(math.ceil(wait))
    return response


def first_step_passed(request: HttpRequest, user: User, then: str = "/") -> HttpResponse:
    if not settings.SECOND_FACTOR:
        _admit(request, user)
        return redirect(then)
    logout(request)  # A new session, which nobody else can have planted.
    request.session[HALFWAY] = {
        "user": user.id,
        "password": user.get_session_auth_hash(),
        "until": clock.now().timestamp() + HALFWAY_SECONDS,
        "then": then,
    }
    request.session.set_expiry(HALFWAY_SECONDS)
    return redirect("code")


def _admit(request: HttpRequest, user: User) -> None:
    request.session.flush()
    login(request, user)


def _halfway_user(request: HttpRequest) -> User | None:
    halfway = request.session.get(HALFWAY)
    if halfway is None or halfway["until"] < clock.now().timestamp():
        return None
    user = User.objects.filter(id=halfway["user"], is_active=True).first()
    return user if user and user.get_session_auth_hash() == halfway["password"] else None


@require_http_methods(list(FORM))
def second_step(request: HttpRequest) -> HttpResponse:
    if (user := _halfway_user(request)) is None:
        return redirect_to_login(reverse("home"), "sign-in")
    step = _ask_for_code if user.authenticator else _pair_first
    return step(request, user, request.session[HALFWAY]["then"])


def _ask_for_code(request: HttpRequest, user: User, then: str) -> HttpResponse:
    form, wait, spare = code_forms.CodeForm(request), 0, len(user.recovery_codes)
    if form.is_valid():
        try:
            if second_factor.accepts(user, form.cleaned_data["code"], clock.now()):
                _admit(request, user)
                user.refresh_from_db()
                if (left := len(user.recovery_codes)) < spare:
                    advice = "If your app is lost, pair a new one on your account page."
                    messages.warning(request, f"Recovery codes left: {left}. {advice}")
                return redirect(then)
            form.add_error(None, code_forms.WRONG)
        except TooFast as refusal:
            wait = refusal.seconds
            form.add_error(None, refusal.message)
    response = ask(request, form, title="Enter your code", button="Sign in", back="/sign-in/")
    if wait:
        response.status_code, response["Retry-After"] = 429, str(wait)
    return response


def _pair_first(request: HttpRequest, user: User, then: str) -> HttpResponse:
    form = code_forms.PairingForm(request)
    if not form.is_valid():
        return ask(request, form, "authenticator", **code_forms.pairing(form, user))
    try:
        codes = second_factor.pair(user, form.secret, form.step, clock.now(), replacing=False)
    except Refusal as refusal:
        return refused(request, refusal)
    _admit(request, user)
    vars(request).pop("_roles", None)  # They were read before there was a user.
    return code_forms.recovery_page(request, codes, then)
