"""Who may connect, how they sign in, and how much they may send. See `docs/sign-in.md`."""

import os
from typing import Any

from closeout.server.unsafe_settings import address

SECRET_KEY = os.environ.get("CLOSEOUT_SECRET_KEY", "")

# The address that users type. Without one, only this machine can connect.
_url = address(os.environ.get("CLOSEOUT_URL", ""))
PUBLIC_URL = f"{_url.scheme}://{_url.netloc}" if _url else ""
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *([str(_url.hostname)] if _url else [])]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
CSRF_COOKIE_HTTPONLY = True
CSRF_FAILURE_VIEW = "closeout.web.common.pages.csrf_failure"
SESSION_COOKIE_AGE = 12 * 3600
if PUBLIC_URL.startswith("https:"):
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    # With this prefix, a neighbouring host cannot set our cookies.
    SESSION_COOKIE_NAME, CSRF_COOKIE_NAME = "__Host-sessionid", "__Host-csrftoken"
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_HOST = PUBLIC_URL.removeprefix("https://")
    SECURE_REDIRECT_EXEMPT = [r"^(health|ready|metrics)"]  # Probes do not pass the proxy.
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

BODY_BYTES = 1_000_000
UPLOAD_BYTES = DATA_UPLOAD_MAX_MEMORY_SIZE = 100_000_000
UPLOAD_PATHS = r"/((control|api/v1)/(defaults|imports|drills)|(api/v1/)?clearing)/"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
BODY_PAUSE_SECONDS: float = 30
MESSAGE_BYTES = 4096
# Requests a second, for each person. 0 lifts the limits on rate and on sockets.
_rate = os.environ.get("CLOSEOUT_RATE", "")
RATE = int(_rate) if _rate.isdecimal() else 100
SOCKETS = 200
FEED_CHECK_SECONDS: float = 2
REVOCATION_SECONDS: float = 1

SECOND_FACTOR = True
OIDC = {
    name: value
    for name in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET", "NAME", "AUTH_METHOD", "CA_FILE")
    if (value := os.environ.get(f"CLOSEOUT_OIDC_{name}"))
}
SOCIALACCOUNT_ADAPTER = "closeout.web.sign_in.single_sign_on.Adapter"
SIGN_IN_APPS = [
    "allauth",
    "allauth.account",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
]
# The API's bids pass only those that `closeout.server.lean_handler` names too.
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "closeout.web.common.middleware.PrivateResponses",
    "closeout.web.common.repeats.ActOnce",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "closeout.web.common.middleware.house_time_zone",
    "closeout.web.common.middleware.no_blank_refusals",
]

AUTH_USER_MODEL = "members.User"
AUTH_PASSWORD_VALIDATORS: list[dict[str, Any]] = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["closeout.api.authentication.Bearer"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "closeout.api.problems.handle",
}
