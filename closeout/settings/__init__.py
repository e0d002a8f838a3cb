"""Settings, from the environment. `docs/deployment.md` lists the variables."""

import decimal
import warnings
from pathlib import Path

import django_stubs_ext

from closeout.settings.access import *  # noqa: F403
from closeout.settings.access import SIGN_IN_APPS
from closeout.settings.services import *  # noqa: F403
from closeout_core.money import DIGITS

django_stubs_ext.monkeypatch()
# In this thread and in every later one, so that no sum of money is ever rounded.
decimal.getcontext().prec = decimal.DefaultContext.prec = DIGITS

PACKAGE = Path(__file__).parents[1]
DEMO = False
# `closeout rehearse` sends a stored case through the API, which must then take all that it holds.
REHEARSING = False
STORED_KEYS = "closeout.stored_keys"

INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    *SIGN_IN_APPS,
    "journal",
    "members",
    "members.notices",
    "closeout.apps.ledger",
    "closeout.apps.clearing",
    "members.defaults",
    "auctions",
    "hedging",
    "closeout.apps.fund",
    "closeout.apps.portfolio",
    "closeout.apps.committee",
    "closeout.apps.drills",
]
ROOT_URLCONF = "closeout.server.urls"

# A wheel carries the templates inside this package; a checkout has them beside it.
_templates = PACKAGE / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_templates if _templates.is_dir() else PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "closeout.web.common.filters",
                "closeout.web.common.paging",
                "closeout.web.common.charts",
                "closeout.web.common.form_keys",
                "django.templatetags.static",
            ],
            "libraries": {"demo_tour": "closeout.web.demo.tags"},
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "closeout.web.common.context.caller",
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [PACKAGE / "static"]
WHITENOISE_USE_FINDERS = True
# WhiteNoise's files are small, so it does no harm that Django reads each whole.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

TIME_ZONE = "UTC"
USE_I18N = False

SPECTACULAR_SETTINGS = {
    "TITLE": "Closeout",
    "DESCRIPTION": "Money is written as strings. A price is what the bidder pays.",
    "VERSION": "1",
    "TAGS": [{"name": "bidding"}],  # It comes first on the page.
    "OAS_VERSION": "3.1.0",
    "SERVE_AUTHENTICATION": [],
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": False},  # It would put a link inside each button.
    "POSTPROCESSING_HOOKS": [],
}
