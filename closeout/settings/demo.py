"""The demo's settings. One-click sign-in and closing a window early exist only under these."""

from closeout.settings import *  # noqa: F403

DEMO = True
SECOND_FACTOR = False
RATE = 0  # A few users stand for whole firms.
OIDC = {}
ROOT_URLCONF = "closeout.server.demo_urls"
LOGIN_URL = LOGOUT_REDIRECT_URL = "demo"
