"""The route table's part for signing in."""

from tests.access.roles import COORDINATOR, EVERYONE, OPERATOR, SIGNED_IN, TRADER, form, post, read

ROUTES = {
    "home": read(SIGNED_IN),
    "sign-in": form(EVERYONE),
    # Only for someone who has just given a password.
    "code": form(set()),
    # No provider is configured here: tests/sign_in has one.
    "single-sign-on": read(set()),
    "openid_connect_callback": read(set()),
    "connection": post(set()),
    "authenticator": form(SIGNED_IN),
    "confirm-operator": post(OPERATOR),
    "api-confirm-operator": post(OPERATOR),
    "sign-out": post(EVERYONE),
    "account": read(SIGNED_IN),
    "password": form(SIGNED_IN),
    "new-token": form(SIGNED_IN),
    "revoke-token": post(TRADER | COORDINATOR),
}


def arguments(scene):
    return {"provider_id": "sso"}
