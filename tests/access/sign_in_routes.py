"""The route table's part for signing in."""

from tests.access.roles import COORDINATOR, EVERYONE, SIGNED_IN, TRADER, form, post, read

ROUTES = {
    "home": read(SIGNED_IN),
    "sign-in": form(EVERYONE),
    "sign-out": post(EVERYONE),
    "account": read(SIGNED_IN),
    "password": form(SIGNED_IN),
    "new-token": form(SIGNED_IN),
    "revoke-token": post(TRADER | COORDINATOR),
}


def arguments(scene):
    return {}
