"""Single sign-on by OpenID Connect. allauth speaks the protocol; we decide who it is.

An identity signs in only the user who connected it while signed in. Names and e-mail addresses
from the provider count for nothing, and the second factor is asked for all the same: whoever runs
the provider must not get to read a firm's sealed bids.
"""

import logging
from typing import Any

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter, get_adapter
from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView
from django.conf import settings
from django.db import IntegrityError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from closeout.callers.calls import Call, signed_in_role
from closeout.web.common.pages import POST, done, page, refused
from closeout.web.sign_in import second_factor
from closeout.web.sign_in.pages import destination, first_step_passed, provider_name
from closeout.web.sign_in.provider_client import ProviderAdapter, Trusting
from journal import clock
from journal.locks import change
from journal.refusals import NotAllowed, NotFound, Refusal
from members.models import User
from members.people import active_roles

log = logging.getLogger("portal.single_sign_on")

PROVIDER = "sso"
FAILED = "Single sign-on did not succeed. Try again, or sign in with your password."
UNKNOWN = (
    "No account here is connected to that identity. "
    "Sign in with your password, and connect it on your account page."
)
# allauth lets these through when the provider is down, or answers with nonsense.
PROVIDER_FAULTS = (OSError, KeyError, ValueError)


class Adapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    """Our hooks in allauth: the provider's settings, and what follows from its answer."""

    def list_apps(self, request: HttpRequest, **_: Any) -> list[SocialApp]:
        app = SocialApp(
            provider="openid_connect",
            provider_id=PROVIDER,
            name=provider_name(),
            client_id=settings.OIDC["CLIENT_ID"],
            secret=settings.OIDC["CLIENT_SECRET"],
            settings={
                "server_url": settings.OIDC["ISSUER"].rstrip("/"),
                "scope": ["openid"],
                "oauth_pkce_enabled": True,
                "fetch_userinfo": False,
            },
        )
        return [app]

    def get_requests_session(self) -> Any:
        session = super().get_requests_session()
        session.mount("https://", Trusting())
        return session

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """Take the provider's answer.

        Always answers, so that allauth never goes on to sign anybody up or in.
        """
        claims, state = sociallogin.account.extra_data["id_token"], sociallogin.state
        if claims["iss"].rstrip("/") != settings.OIDC["ISSUER"].rstrip("/"):
            raise ValueError("the issuer is not the configured one")
        identity = f"{claims['iss']} {claims['sub']}"
        try:
            if state["process"] == "connect":
                response = _connect(request, state["data"], identity)
            elif role := active_roles().filter(user__identity=identity).first():
                response = first_step_passed(request, role.user, state["next"])
            else:
                raise NotAllowed(UNKNOWN)
        except Refusal as refusal:
            response = refused(request, refusal)
        raise ImmediateHttpResponse(response)

    def on_authentication_error(self, request: HttpRequest, provider: Any, **told: Any) -> None:
        raise ImmediateHttpResponse(_failed(request, told["exception"], 400))


def _failed(request: HttpRequest, error: Exception | None, status: int) -> HttpResponse:
    if error:
        log.warning("single sign-on failed: %r", error)
    return refused(request, Refusal("single_sign_on", FAILED), status)


def _connect(request: HttpRequest, user_id: int, identity: str) -> HttpResponse:
    role = signed_in_role(request)
    if role is None or role.user_id != user_id:
        raise NotAllowed("Sign in first, and then connect it on your account page.")
    try:
        _set_identity(role.user, identity)
    except IntegrityError:
        raise Refusal("taken", "That identity is connected to another account.") from None
    return done(Call(request, role), f"You can now sign in with {provider_name()}.", "account")


def _set_identity(user: User, identity: str) -> None:
    with change():
        User.objects.filter(id=user.id).update(identity=identity)
        action = "identity.connected" if identity else "identity.disconnected"
        second_factor.log(user, clock.now(), action)


def _to_provider(request: HttpRequest, process: str, **state: object) -> HttpResponse:
    if not settings.OIDC:
        return refused(request, NotFound("page"))
    try:
        provider = get_adapter().get_provider(request, PROVIDER)
        response: HttpResponse = provider.redirect(request, process, **state)
    except PROVIDER_FAULTS as error:
        return _failed(request, error, 502)
    return response


@require_safe
def begin(request: HttpRequest) -> HttpResponse:
    return _to_provider(request, "login", next_url=destination(request))


@require_safe
def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    if not settings.OIDC or provider_id != PROVIDER:
        return refused(request, NotFound("page"))
    try:
        view = OAuth2CallbackView.adapter_view(ProviderAdapter(request, provider_id))
        response: HttpResponse = view(request)
    except PROVIDER_FAULTS as error:
        return _failed(request, error, 502)
    return response


@page(methods=POST)
def connection(call: Call) -> HttpResponse:
    if "end" in call.request.POST:
        _set_identity(call.role.user, "")
        return done(call, "Single sign-on is disconnected.", "account")
    response = _to_provider(call.request, "connect", data=call.role.user_id)
    if (url := response.get("Location")) is None:
        return response
    # The content security policy does not let a form lead to another site, but a page may.
    response = render(call.request, "leaving.html", {"url": url, "provider": provider_name()})
    response["Refresh"] = f"0; url={url}"
    return response
